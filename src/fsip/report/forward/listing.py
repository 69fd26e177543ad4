"""The listing of first arrivals through a model."""

import numpy as np

from fsip.core.result import Result
from fsip.report.printer.pages import Listing
from fsip.report.printer.plots import print_section
from fsip.report.printer.times import print_layers, print_times, print_times_plot


def forward_listing(result: Result) -> str:
    picks, stations = result.picks, result.stations
    assert picks is not None
    assert stations is not None
    listing = Listing("FIRST ARRIVALS", result.title)
    listing.section("THE MODEL UNDER THE GEOPHONES")
    print_layers(listing, result)
    print_section(listing, stations, unit=result.unit, shot_x=np.unique(picks.shot_x))
    listing.section("COMPUTED TIMES")
    print_times_plot(listing, result, picks.computed_ms)
    print_times(listing, result)
    listing.warnings(result.warnings)
    return listing.render()
