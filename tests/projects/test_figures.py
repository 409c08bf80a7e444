"""Ordinary files on which a release gave a wrong figure, and figures that registered projects published."""

from faults_support import check_outcome, each_project


@each_project("figure-", "meter-", "cdm-", "tool07-")
def test_an_ordinary_file_gives_the_right_figure(name, registry):
    check_outcome(name, registry)


@each_project("vcs")
def test_a_published_figure_is_reproduced_with_no_alert(name, registry):
    check_outcome(name, registry)
