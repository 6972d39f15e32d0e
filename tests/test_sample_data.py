import runpy


def test_the_invented_files_are_their_generators(root):
    made = runpy.run_path(str(root / "sample_data/make.py"))["files"]()
    assert len(made) == 12
    for name, lines in made.items():
        assert (root / "sample_data" / name).read_text().splitlines() == lines
