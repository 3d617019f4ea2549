"""PDFs as poppler reads them."""

import re
import subprocess


def text_of(pdf, *flags):
    done = subprocess.run(
        ["pdftotext", *flags, "-", "-"], input=pdf, capture_output=True, check=True
    )
    return done.stdout.decode()


def size_in_mm(pdf):
    box = re.search(rb"/MediaBox ?\[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    return [float(side) * 25.4 / 72 for side in box.groups()]
