"""Works out the gallery's pictures. Run it after adding or changing an example."""

import numpy as np

from epigui.figures.gallery_pictures import FILE, picture_of
from epigui.model.file.examples import example, gallery
from epigui.support.files import replacing
from epigui.support.resources import resource

if __name__ == "__main__":
    found = {name: vars(picture_of(example(name))) for names in gallery().values() for name in names}
    with replacing(resource(FILE)) as scratch:
        np.savez_compressed(
            scratch, **{f"{name}.{k}": part for name, parts in found.items() for k, part in parts.items()}
        )
