"""The benchmarks' inputs: the Delft tile, repeated."""

import laspy
import numpy as np

from support.data import DATA

DELFT = DATA / "lidar" / "nl_delft.laz"
WEATHER = DATA / "weather" / "amsterdam_iwec.epw"
STEP_M = (265.0, 229.0)


def repeated_delft(folder, places):
    """A folder with one copy of the tile at each (column, row) of `places`."""
    folder.mkdir(parents=True, exist_ok=True)
    cloud = laspy.read(DELFT)
    own_x, own_y = cloud.X.copy(), cloud.Y.copy()
    for col, row in places:
        path = folder / f"delft_{col:02}_{row:02}.laz"
        if not path.exists():
            shift = np.rint(np.multiply((col, row), STEP_M) / cloud.header.scales[:2]).astype(int)
            cloud.X, cloud.Y = own_x + shift[0], own_y + shift[1]
            with (partial := path.with_suffix(".part")).open("wb") as stream:
                cloud.write(stream, do_compress=True)
            partial.rename(path)
    return folder


def square_km(folder):
    return repeated_delft(folder / "1km2", np.ndindex(4, 4))


def ten_square_km(folder):
    return repeated_delft(folder / "10km2", np.ndindex(16, 10))
