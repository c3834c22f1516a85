"""A strain is named after its force, and "force" or "other" does not read as a strain."""

from epigui.model.structure.schema import FORCE


def strain_label(name: str) -> str:
    """For a list or a table that already says that these are strains."""
    return "main" if name == FORCE else name


def strain_phrase(name: str) -> str:
    """For a sentence."""
    if name == FORCE:
        return "the main strain"
    return name if "strain" in name.lower() else f"strain “{name}”"
