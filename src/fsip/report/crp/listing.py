"""The listing of Continuous Refraction Profiling, in both forms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.result import Result, Stations
from fsip.report.printer.pages import Column, Listing, format_number
from fsip.report.printer.plots import print_section, print_time_distance

_LEGACY_NOTICE = "LEGACY: THE OUTPUT OF BOWER'S 1989 PROGRAM, DEFECTS INCLUDED. FOR A SURVEY, LEAVE OUT --legacy."


def crp_listing(result: Result) -> str:
    stations = result.stations
    assert stations is not None
    listing = Listing("CONTINUOUS REFRACTION PROFILING", result.title)
    if result.tables:
        listing.text(_LEGACY_NOTICE)
        _windows(listing, result, "")
        _table_4_2(listing, result)
    else:
        _windows(listing, result, ", AS GIVEN" if result.details["windows_given"] else ", CHOSEN FROM THE PICKS")
        _sources(listing, result)
        _station_tables(listing, covered_part(stations), result.unit)
    listing.section("DEPTH SECTION")
    print_section(listing, covered_part(stations), unit=result.unit)
    if "spreads" in result.details:
        _conventional(listing, result, stations)
    if "pair" in result.details:
        _pair(listing, result.details["pair"], result.unit)
    listing.warnings(result.warnings)
    return listing.render()


def covered_part(stations: Stations) -> Stations:
    """From the first station with a value to the last. A roll-along line has none past its last shot."""
    known = np.flatnonzero(np.isfinite(stations.velocity[:, 1:]).any(axis=1))
    rows = slice(known[0], known[-1] + 1) if known.size else slice(None)
    columns = {name: getattr(stations, name)[rows] for name in ("x", "elevation", "depth", "velocity", "filled")}
    return Stations(**columns, extras={name: column[rows] for name, column in stations.extras.items()})


def conventional_section(stations: Stations) -> Stations:
    depth, velocity, filled = (stations.extras[f"conventional_{name}"] for name in ("depth", "velocity", "filled"))
    return replace(stations, depth=depth, velocity=velocity, filled=filled)


def _windows(listing: Listing, result: Result, origin: str) -> None:
    windows, spacing = result.details["windows"], result.details["spacing"]
    listing.section(f"WINDOWS{origin}")
    listing.table(
        [
            Column("LAYER", range(2, len(windows) + 2)),
            *(Column(name.upper(), [window[name] for window in windows]) for name in ("delsp", "folap", "nolap")),
            _lengths(f"SHOTS APART\n{result.unit.upper()}", np.array([(w["delsp"] - 1) * spacing for w in windows])),
            Column("SHOT\nPAIRS", [window["pairs"] for window in windows]),
            Column("RECIPROCAL\nTIME", ["PHANTOM" if window["phantom"] else "PICKED" for window in windows]),
        ]
    )
    if any(window["phantom"] for window in windows):
        listing.text("A PHANTOM RECIPROCAL TIME IS CARRIED ALONG THE REFRACTOR FROM THE WINDOW'S OWN OFFSETS.")


def _sources(listing: Listing, result: Result) -> None:
    details, unit = result.details, result.unit.upper()
    flags = " ".join(
        f"--window {w['delsp']},{w['folap']},{w['nolap']}" + ",phantom" * w["phantom"] for w in details["windows"]
    )
    direct = f"FROM {details['direct_picks']} DIRECT ARRIVALS" if details["direct_picks"] else "AT MOST"
    said = [f"V1 = {details['v1']:.0f} {unit}/S, {'AS GIVEN' if details['v1_given'] else direct}."]
    if details["datum"] is not None:
        said.append(f"TIMES WERE BROUGHT TO A DATUM AT {details['datum']:.2f} {unit}; DEPTHS ARE FROM THE GROUND.")
    if result.rms_ms is not None:
        said.append(f"RMS MISFIT OF THE PICKS USED: {result.rms_ms:.2f} MS.")
    listing.text(" ".join(said))
    if not details["windows_given"]:
        listing.text(f"TO REPEAT OR CHANGE THEM: {flags}")


def _table_4_2(listing: Listing, result: Result) -> None:
    table = list(result.tables.values())[-1]
    columns = [
        _lengths("STA #", result.details["first_shot_x"] + table[:, 0]),
        Column("VEL1", np.full(len(table), result.details["v1"])),
    ]
    for index, values in enumerate(table.T[1:].tolist()):
        name, decimals = (f"VEL{index // 2 + 2}", 0) if index % 2 else (f"DEPTH{index // 2 + 1}", 1)
        columns.append(Column(name, [format_number(v, decimals) or "NAN" if v else "--" for v in values]))
    listing.section("CRP SURVEY THICKNESS AND VELOCITY SUMMARY")
    listing.table(columns)
    unit = result.unit.upper()
    listing.text(f"IN {unit} AND {unit}/S. THE DEPTH COLUMNS HOLD THICKNESSES, AS IN TABLE 4.2. -- STANDS FOR ITS 0.")


def _station_tables(listing: Listing, stations: Stations, unit: str) -> None:
    extras = stations.extras
    listing.section("THICKNESSES, DEPTHS AND VELOCITIES")
    listing.table(_section_columns(stations, extras["thickness"], unit))
    listing.text("THICKNESS N IS THAT OF LAYER N, AND DEPTH N IS TO ITS BASE. BLANK OR NOT LISTED: NO PAIR GIVES IT.")
    columns = [_lengths(f"STATION\n{unit.upper()}", stations.x)]
    for index, pairs in enumerate(extras["pairs"].T):
        columns += [
            Column(f"PAIRS\n{index + 1}", np.where(pairs, pairs, np.nan)),
            Column(f"SPREAD OF\nDEPTH {index + 1}", extras["depth_spread"][:, index], 2),
            Column(f"SPREAD OF\nVEL {index + 2}", extras["velocity_spread"][:, index + 1]),
        ]
    listing.section("REDUNDANCY")
    listing.table(columns)
    listing.text("A SPREAD IS THE STANDARD DEVIATION OVER THE SHOT PAIRS AT THE STATION.")


def _section_columns(stations: Stations, thickness: Floats, unit: str) -> list[Column]:
    length, speed = unit.upper(), f"{unit.upper()}/S"
    columns = [_lengths(f"STATION\n{length}", stations.x)]
    if stations.elevation.any():
        columns.append(Column(f"ELEVATION\n{length}", stations.elevation, 2))
    columns.append(Column(f"VEL 1\n{speed}", stations.velocity[:, 0]))
    for index, filled in enumerate(stations.filled.T):
        marks = np.where(filled, "?", "").tolist()
        columns += [
            Column(f"THICKNESS {index + 1}\n{length}", thickness[:, index], 2, marks),
            Column(f"DEPTH {index + 1}\n{length}", stations.depth[:, index], 2, marks),
            Column(f"VEL {index + 2}\n{speed}", stations.velocity[:, index + 1]),
        ]
    return columns


def _conventional(listing: Listing, result: Result, stations: Stations) -> None:
    listing.section("CONVENTIONAL FIVE-SHOT SPREADS")
    lines = []
    for spread in result.details["spreads"]:
        first, last = spread["geophones"]
        lines.append(
            f"GEOPHONES {first:.10g} TO {last:.10g}, SHOTS AT {', '.join(f'{x:.10g}' for x in spread['shots'])}"
        )
        lines += [f"    INTERFACE {n}: {how.upper()}" for n, how in enumerate(spread["methods"], start=1)]
    listing.block(lines)
    section = covered_part(conventional_section(stations))
    columns = _section_columns(section, section.extras["conventional_thickness"], result.unit)
    listing.table(columns)
    listing.text("? INTERPOLATED OR CARRIED ON, NOT MEASURED.")
    print_section(listing, section, unit=result.unit)


def _pair(listing: Listing, pair: Mapping[str, Any], unit: str) -> None:
    x = pair["x"]
    listing.section(f"SHOT PAIR {x[0]:.10g} AND {x[-1]:.10g}")
    columns = [_lengths(f"STATION\n{unit.upper()}", x)]
    for name in ("forward", "reverse"):
        layers = pair[f"{name}_layer"]
        columns += [
            Column(f"{name.upper()}\nMS", pair[f"{name}_ms"], 2),
            Column("LAYER", np.where(layers, layers, np.nan)),
        ]
    listing.table([*columns, Column("DIFFERENCE\nMS", pair["difference_ms"], 2)])
    for overlap in pair["overlaps"]:
        listing.text(
            f"LAYER {overlap['layer']} OVERLAPS FROM {overlap['x'][0]:.10g} TO {overlap['x'][1]:.10g}, WHERE THE "
            f"DIFFERENCE TIMES GIVE {overlap['velocity']:.0f} {unit.upper()}/S."
        )
    times = np.concatenate([pair[f"{name}_ms"] for name in ("difference", "forward", "reverse")])
    symbols = np.repeat(list("DFR"), len(x)).tolist()
    print_time_distance(listing, np.tile(x, 3), times, symbols, unit=unit, key="F FORWARD   R REVERSE   D DIFFERENCE")


def _lengths(heading: str, values: Floats) -> Column:
    """With no more decimals than the positions need."""
    decimals = next((places for places in (0, 1) if np.allclose(values, values.round(places), 0, 1e-6)), 2)
    return Column(heading, values, decimals)
