"""The listing of `fsip dip`: the working, equation by equation."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fsip.core.result import Result
from fsip.report.pair.listing import picks_of_shots, print_depths
from fsip.report.printer.pages import Listing
from fsip.report.printer.plots import print_time_distance, shot_symbols

_WAYS = {"down": "D", "up": "U"}
_DIRECTIONS = {"+x": "DEEPENING TOWARD GREATER X", "-x": "DEEPENING TOWARD SMALLER X", "level": "LEVEL"}


def dip_listing(result: Result) -> str:
    listing = Listing("DIPPING REFRACTOR", result.title)
    details, unit = result.details, result.unit.upper()
    _given(listing, details, unit)
    listing.section("WORKING")
    listing.text("EQUATIONS ARE NUMBERED AS IN OKOCHA AND OFOMOLA. ANGLES ARE IN DEGREES, AND TIMES IN SECONDS.")
    for step in (*_angles(details), _velocity(details, unit), *_depths(details, unit)):
        listing.block(step)
    _answer(listing, details, unit)
    shot_x = [details[way]["x"] for way in _WAYS]
    if result.picks is not None:
        picks = picks_of_shots(result.picks, shot_x)
        listing.section("TIME-DISTANCE GRAPH")
        symbols, key = shot_symbols(picks.shot_x), "A, B: EACH SHOT'S PICKS"
        print_time_distance(
            listing, picks.x, picks.time_ms, symbols, unit=result.unit, key=key, shot_x=np.array(shot_x)
        )
        listing.section("DEPTHS")
        print_depths(listing, result, shot_x, [])
    listing.warnings(result.warnings)
    return listing.render()


def _speed(velocity: float) -> str:
    return f"{velocity:.1f}" if math.isfinite(velocity) else "INFINITY"


def _place(shot: Mapping[str, float]) -> str:
    return f" AT X = {shot['x']:g}" if math.isfinite(shot["x"]) else ""


def _given(listing: Listing, details: Mapping[str, Any], unit: str) -> None:
    source = f"FROM {details['v1_picks']} DIRECT ARRIVALS" if details["v1_picks"] else "AS GIVEN"
    lines = [f"{'TOP LAYER':<40}V1 = {details['v1']:.1f} {unit}/S, {source}"]
    for way, letter in _WAYS.items():
        shot = details[way]
        lines.append(
            f"{f'{way.upper()}-DIP, FROM THE SHOT{_place(shot)}':<40}V{letter} = {_speed(shot['apparent_velocity'])} "
            f"{unit}/S, INTERCEPT T{letter} = {shot['intercept_ms']:.3f} MS"
        )
    listing.section("THE STRAIGHT LINES")
    listing.block(lines)
    if details["reduced_to_level"]:
        listing.text("EACH LINE IS AS IT WOULD BE SEEN ON LEVEL GROUND THROUGH ITS CHARGE.")
    up = details["up"]["apparent_velocity"]
    if not math.isfinite(up):
        listing.text("THE UP-DIP BRANCH IS LEVEL: THE DIP EQUALS THE CRITICAL ANGLE, AND THE RAYS COME UP VERTICALLY.")
    elif up < 0:
        listing.text("THE UP-DIP BRANCH SLOPES BACKWARD, SO VU IS NEGATIVE: THE DIP EXCEEDS THE CRITICAL ANGLE.")


def _step(title: str, number: str, name: str, formula: str, numbers: str, value: str) -> list[str]:
    indent = " " * (4 + len(name))
    return [f"{title} ({number})", f"    {name} = {formula}", f"{indent} = {numbers}", f"{indent} = {value}"]


def _angles(details: Mapping[str, Any]) -> list[list[str]]:
    down, up = (details[way]["angle_degrees"] for way in _WAYS)
    steps = [
        _step(
            f"ANGLE AT WHICH THE {way.upper()}-DIP RAYS EMERGE",
            number,
            f"I {sign} DIP",
            f"ASIN(V1 / V{_WAYS[way]})",
            f"ASIN({details['v1']:.1f} / {_speed(details[way]['apparent_velocity'])})",
            f"{details[way]['angle_degrees']:.3f}",
        )
        for way, number, sign in (("down", "EQ. 14", "+"), ("up", "EQ. 13", "-"))
    ]
    second = f"({up:.3f})" if up < 0 else f"{up:.3f}"
    for title, number, name, sign, key in (
        ("DIP", "EQ. 15", "DIP", "-", "dip_degrees"),
        ("CRITICAL ANGLE", "EQ. 13 PLUS EQ. 14", "I", "+", "critical_angle_degrees"),
    ):
        formula = f"(ASIN(V1 / VD) {sign} ASIN(V1 / VU)) / 2"
        steps.append(_step(title, number, name, formula, f"({down:.3f} {sign} {second}) / 2", f"{details[key]:.3f}"))
    return steps


def _velocity(details: Mapping[str, Any], unit: str) -> list[str]:
    down, up = (_speed(details[way]["apparent_velocity"]) for way in _WAYS)
    numbers = f"2 COS({details['dip_degrees']:.3f}) / (1 / {down} + 1 / {up})"
    value = f"{details['v2']:.1f} {unit}/S"
    return _step("TRUE VELOCITY", "EQ. 21", "V2", "2 COS(DIP) / (1 / VD + 1 / VU)", numbers, value)


def _depths(details: Mapping[str, Any], unit: str) -> list[list[str]]:
    dip, critical = f"{details['dip_degrees']:.3f}", f"{details['critical_angle_degrees']:.3f}"
    steps = []
    for way, number in (("down", "EQ. 24 AND 25"), ("up", "EQ. 22 AND 23")):
        shot, letter = details[way], _WAYS[way]
        buried = bool(shot["shot_depth"])
        vertical, normal = f"{shot['vertical_depth']:.2f}", f"{shot['perpendicular_depth']:.2f}"
        step = _step(
            f"VERTICAL DEPTH AT THE SHOT THAT FIRES {way.upper()}-DIP",
            number,
            f"H{letter}",
            f"V1 T{letter} / (2 COS(I) COS(DIP))" + " + DEPTH OF THE CHARGE" * buried,
            f"{details['v1']:.1f} * {shot['intercept_ms'] / 1000:.6f} / (2 COS({critical}) COS({dip}))"
            + f" + {shot['shot_depth']:g}" * buried,
            f"{vertical} {unit}",
        )
        normal_line = (
            f"    PERPENDICULAR DEPTH Z{letter} = H{letter} COS(DIP) = {vertical} COS({dip}) = {normal} {unit}"
        )
        steps.append([*step, normal_line])
    return steps


def _answer(listing: Listing, details: Mapping[str, Any], unit: str) -> None:
    down, up = details["down"], details["up"]
    direction = _DIRECTIONS[details["deepens_toward"]]
    if not math.isfinite(up["x"]) and details["deepens_toward"] != "level":
        direction = "DEEPENING AWAY FROM THE SHOT THAT FIRES DOWN-DIP"
    rows = {
        "DIP": f"{details['dip_degrees']:.2f} DEGREES, {direction}",
        "TRUE VELOCITY": f"{details['v2']:.1f} {unit}/S",
        "CRITICAL ANGLE": f"{details['critical_angle_degrees']:.2f} DEGREES",
    }
    for way in _WAYS:
        shot = details[way]
        depths = f"{shot['vertical_depth']:.2f} {unit} VERTICAL, {shot['perpendicular_depth']:.2f} {unit} PERPENDICULAR"
        rows[f"DEPTH, {way.upper()}-DIP SHOT{_place(shot)}"] = depths
    if math.isfinite(up["x"]) and details.get("length_implied"):
        rows["DISTANCE BETWEEN THE SHOTS"] = f"(ZU - ZD) / SIN(DIP) = {up['x']:.2f} {unit}"
    elif math.isfinite(up["x"]):
        times = f"{down['reciprocal_ms']:.2f} MS DOWN-DIP, {up['reciprocal_ms']:.2f} MS UP-DIP"
        rows["CHECK: TIME TO THE OTHER SHOT"] = f"{times}; ONE PLANE MAKES THEM EQUAL"
    listing.section("RESULT")
    listing.block([f"{name:<39} {value}" for name, value in rows.items()])
