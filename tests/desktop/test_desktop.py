"""Each test installs the ZIP in the real QGIS desktop and plays a scenario there."""

import pytest
from desktop.launch import HERE, play


def passes(scenario, folder, **options):
    errors = play(str(HERE / scenario), folder, **options)
    assert not errors, "\n".join(errors)


@pytest.mark.parametrize(
    "scenario",
    [
        "applying.py:a_drawing_stays_one",
        "automatic.py:the_default_for_scans",
        "main_job.py:sample",
        "main_job.py:rejected_points_can_be_put_back",
        "main_job.py:stored_projects",
        "main_job.py:manual",
        "picking.py:scan",
        "picking.py:drawing",
        "picking.py:editing",
        "picking.py:changes_of_mind",
        "picking.py:interruptions",
        "picking.py:tools",
        "picking.py:a_change_while_the_map_is_drawn",
        "fits.py:layers_that_change",
        "fits.py:two_scans",
        "fits.py:project_of_the_first_release",
        "fits.py:project_of_version_2",
        "outputs.py:one_scan",
        "outputs.py:crop_from_a_sheet_index",
        "finding.py:the_sample_scan",
        "finding.py:interruptions",
        "finding.py:a_drawing_without_a_click",
        "groups.py:surveyed_and_digitized",
        "by_position.py:unrelated_ids",
        "other_ways.py:links_in_degrees",
        "other_ways.py:columns_are_assigned_in_a_preview",
        "other_ways.py:the_first_rows_stand_under_their_meanings",
        "other_ways.py:plots_and_layers",
        "verdicts.py:one_doubt_after_another",
        "other_ways.py:an_oblique_photograph",
    ],
)
def test_scenario(scenario, tmp_path):
    passes(scenario, tmp_path)


@pytest.mark.parametrize(
    "scenario",
    [
        "applying.py:parcels_in_place",
        "automatic.py:a_sheet_of_an_atlas",
        "main_job.py:kleinluetzel",
        "main_job.py:kastoria",
        "finding.py:west_hartford",
        "other_ways.py:haas",
        "other_ways.py:great_britain",
    ],
)
def test_scenario_on_real_data(scenario, tmp_path, real_data):
    passes(scenario, tmp_path, COORDFIT_TEST_DATA=str(real_data))


def test_a_series_of_sheets_becomes_a_mosaic_after_a_restart(tmp_path, real_data):
    for day in ("first_day", "second_day"):
        passes(f"series.py:{day}", tmp_path, COORDFIT_TEST_DATA=str(real_data))
