"""Prints the table of false alarms and power, in per cent.

uv run python -m benchmarks.claims [--rounds 200] [--claim WORDS]
"""

import argparse

from benchmarks.claims.catalogue import CLAIMS, Claim
from benchmarks.claims.records import NULLS

MOST_ALARMS = 0.08


def row(claim: Claim, rounds: int) -> list[str]:
    rounds = max(round(rounds * claim.share), 1)
    alarms = {null: claim.rate(null, rounds) for null in claim.nulls}
    cells = {
        null: f"**{100 * rate:.0f}**" if rate > MOST_ALARMS else f"{100 * rate:.0f}"
        for null, rate in alarms.items()
    }
    power = f"{100 * claim.rate(None, rounds):.0f}: {claim.effect}"
    return [claim.words, f"{rounds} × {claim.steps}", *(cells.get(n, "") for n in NULLS), power]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--claim", action="append", help="only the claims with these words")
    options = parser.parse_args()
    heads = ["Claim", "Records × steps", *map(str.capitalize, NULLS), "Power"]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for claim in CLAIMS:
        if any(words in claim.words for words in options.claim or [""]):
            print("|", " | ".join(row(claim, options.rounds)), "|", flush=True)


if __name__ == "__main__":
    main()
