"""The listing and figures of Continuous Refraction Profiling."""
