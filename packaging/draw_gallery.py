"""Works out the gallery's pictures. Run it after adding or changing an example."""

import numpy as np

from epigui.figures.gallery_pictures import FILE, picture_of
from epigui.model.file.examples import example, gallery
from epigui.support.files import replacing
from epigui.support.resources import resource


def main() -> None:
    arrays = {}
    for names in gallery().values():
        for name in names:
            picture = picture_of(example(name))
            for part, values in vars(picture).items():
                arrays[f"{name}.{part}"] = values
    with replacing(resource(FILE)) as scratch:
        np.savez_compressed(scratch, **arrays)


if __name__ == "__main__":
    main()
