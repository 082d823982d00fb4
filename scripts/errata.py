"""Write docs/errata.md from the claims."""

from pathlib import Path

from perfcasc.base.atomic import write_text
from perfcasc.validate import paper_claims
from perfcasc.validate.errata import errata

if __name__ == "__main__":
    write_text(Path(__file__).parents[1] / "docs" / "errata.md", errata(paper_claims()))
