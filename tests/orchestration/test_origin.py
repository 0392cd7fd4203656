import pytest

from timechroma.orchestration.origin import command_line


@pytest.mark.parametrize(
    ("typed", "recorded"),
    [
        ("paper -n --cores 1 results/paper/report.html", "./run"),
        ("--config seed=2 cache=/disk/cache out=/disk/a -k", "./run --config seed=2 out=a"),
        ("--configfile=mine.yaml --set-threads corpus=1", "./run --configfile mine.yaml"),
        ("-C mirror=URL", "./run"),
    ],
)
def test_the_recorded_command_holds_what_decides_the_results(typed, recorded):
    assert command_line(["./run"], typed.split()) == recorded
