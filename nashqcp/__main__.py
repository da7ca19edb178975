"""The `nashqcp` command, and `python -m nashqcp`."""

import gc
import os


def main() -> None:
    # Our own threads do the work, and starting BLAS's would only slow the import of NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # Imports make many objects and no garbage.
    try:
        from nashqcp.cli.main import cli

        cli(prog_name="nashqcp")
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
