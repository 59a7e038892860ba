"""Writes a picture's bytes with StarTSPImage. Usage: star_tsp_image.py PICTURE"""

import sys

import StarTSPImage

sys.stdout.buffer.write(StarTSPImage.imageFileToRaster(sys.argv[1]))
