"""The table of files holds for what is written."""

import pytest

from phylobcg.errors import InputError
from phylobcg.render.catalogue import certain_names, files
from phylobcg.render.folder import check_folder
from tests.comparisons import make_comparison
from tests.networks import make_network, with_factors, with_guilds


@pytest.mark.parametrize(
    ("result", "kind"),
    [
        (make_network(method="spring"), {"chains": False}),
        (with_factors(make_network()), {}),
        (with_guilds(make_network()), {}),
        (make_comparison(), {"groups": 2}),
    ],
)
def test_every_file_is_listed_and_known_again_by_its_signature(tmp_path, result, kind):
    result.write(tmp_path)
    written = {path.name for path in tmp_path.iterdir()}
    assert set(certain_names(**kind)) <= written <= {file.name for file in files(**kind)}
    check_folder(tmp_path, [], files(**kind))


@pytest.mark.parametrize("name", ["edges.tsv", "nodes.tsv", "sample_factors.tsv"])
def test_a_table_to_which_a_user_added_a_column_is_theirs(tmp_path, name):
    with_factors(make_network()).write(tmp_path)
    path = tmp_path / name
    path.write_text(path.read_text().replace("\n", "\tmine\n"))
    with pytest.raises(InputError, match=f"{name}: was not written by phylobcg"):
        check_folder(tmp_path, [], files())
