import signal

import pytest
from hypothesis import HealthCheck, settings

from nashqcp.formats.gambit import nfg
from nashqcp.generate.draw import draw

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Started in the background, the tests would pass on an ignored Ctrl-C to the commands they run.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def save(tmp_path):
    """Writes a game, text or bytes under a name in a fresh directory, and gives its path."""

    def write(content, name="game.nfg"):
        if not isinstance(content, str | bytes):
            content = "".join(nfg.write(content))
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def folder(save):
    """Makes a directory of covariant games, and gives their paths in sorted order."""

    def make(count, players=3, actions=3):
        games = (draw("covariant", players, actions, seed, -0.2) for seed in range(count))
        return [save(game, f"games/{at:04}.nfg") for at, game in enumerate(games)]

    return make


@pytest.fixture
def endless(save):
    """A game that neither the MIQCP nor --all finishes while a test lasts."""
    return save(draw("covariant", 5, 5, 1, -0.25), "endless.nfg")
