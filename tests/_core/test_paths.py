import platformdirs

from genrbi._core.paths import cache_directory


def test_a_chosen_folder_wins_then_an_existing_one_then_the_platforms(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name, **_: tmp_path / "Library" / "Caches" / name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.delenv("GENRBI_CACHE_DIR")
    assert cache_directory() == tmp_path / "Library" / "Caches" / "genrbi"
    (tmp_path / ".cache" / "genrbi").mkdir(parents=True)
    assert cache_directory() == tmp_path / ".cache" / "genrbi"
    monkeypatch.setenv("GENRBI_CACHE_DIR", str(tmp_path / "mine"))
    assert cache_directory() == tmp_path / "mine"
