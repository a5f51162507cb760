"""Open the book in JupyterLab at its first page: `python -m tools.lab [OPTIONS]`.

Options go to JupyterLab, such as `--no-browser` or `--port 8890`.
"""

import sys

from jupyterlab.labapp import LabApp

from tools.book.contents import ROOT, read_contents


def main() -> None:
    first = read_contents().first.as_posix()
    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={ROOT}",
            f"--LabApp.default_url=/lab/tree/nbs/{first}",
            # Left alone, JupyterLab asks the internet for news, updates and extensions.
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
            *sys.argv[1:],
        ]
    )


if __name__ == "__main__":
    main()
