"""Writes data files with pandas, NumPy, openpyxl, GDAL and xarray into the folder that is named.

Every series is 600, 400, 200 and 0 on days 0, 10, 20 and 30 of 2024. Every raster is x + 10 y (+ 100 z) on points from
0.5 on, one apart. A file with "gap" in its name has a gap at its first point.
"""
import datetime
import os
import sys

import numpy as np
import openpyxl
import pandas as pd
import xarray as xr
from osgeo import gdal

os.chdir(sys.argv[1])
gdal.UseExceptions()

days, rates = [0, 10, 20, 30], [600.0, 400.0, 200.0, 0.0]
dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")
dated, counted = pd.DataFrame({"when": dates, "rate": rates}), pd.DataFrame({"day": days, "rate": rates})
dated.to_csv("series-index.csv")
dated.to_csv("series-german.csv", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", index=False)
dated.to_csv("series-american.csv", date_format="%m/%d/%y %I:%M %p", index=False)
dated.to_csv("series-named.csv", date_format="%B %d, %Y", index=False)
dated.to_csv("series-compact.csv", date_format="%Y%m%d", header=["DATE", "rate"], index=False)
dated.set_index("when").tz_localize("UTC").tz_convert("-05:00").to_csv("series-zone.csv")
pd.Series(rates, dates).to_csv("series-unnamed.csv")
dated.iloc[::-1].assign(remark=["a, b", 'two\n"lines"', None, "c"]).to_csv("series-reversed.csv")
counted.assign(level=np.nan).to_csv("series-unused.csv", na_rep="NA")
with open("series-printed.txt", "w") as file:
    file.write(counted.to_string())
np.savetxt("series-numpy.txt", np.c_[rates, days], header="rate time")
dated.to_excel("series-pandas.xlsx")

for name, epoch in [("1900", openpyxl.utils.datetime.WINDOWS_EPOCH), ("1904", openpyxl.utils.datetime.MAC_EPOCH)]:
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Read me: version", 2])
    sheet = book.create_sheet("Record")
    for row in [["Well 7"], [], [None, "Date", "Time", "Rate\n(m3/d)", "Remark"]]:
        sheet.append(row)
    for date, rate in zip(dates, rates):
        sheet.append([None, date.date(), datetime.time(0, 0), rate, "checked; 2 times"])
    sheet.append([None, "Total", None, "=SUM(D4:D7)"])
    book.save(f"series-{name}.xlsx")

x, y, z = (np.arange(count) + 0.5 for count in (37, 21, 3))
plane = x + 10 * y[:, None]
holed = np.where((x == 0.5) & (y[:, None] == 0.5), np.nan, plane)


def in_memory(values, kind=gdal.GDT_Float32, gap=None):
    image = gdal.GetDriverByName("MEM").Create("", len(x), len(y), 1, kind)
    image.SetGeoTransform([0, 1, 0, len(y), 0, -1])
    if gap is not None:
        image.GetRasterBand(1).SetNoDataValue(gap)
        values = np.where(np.isnan(values), gap, values)
    image.GetRasterBand(1).WriteArray(values[::-1])
    return image


TILES = "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"
for name, options in {
    "plain.tif": "",
    "lzw.tif": f"-co COMPRESS=LZW {TILES}",
    "deflate.tif": "-co COMPRESS=DEFLATE -co PREDICTOR=3 -co BLOCKYSIZE=8",
    "zstd.tif": "-ot Float64 -co COMPRESS=ZSTD -co BIGTIFF=YES",
    "packbits.tif": "-co COMPRESS=PACKBITS -co ENDIANNESS=BIG",
    "scaled.tif": "-ot Int16 -scale 5 6 0 2 -a_scale 0.5 -a_offset 5 -co COMPRESS=LZW -co PREDICTOR=2",
    "points.tif": "-mo AREA_OR_POINT=Point -a_srs EPSG:28992",
    "cloud.tif": "-of COG",
    "gdal.nc": "-of netCDF -co FORMAT=NC",
    "gdal.asc": "-of AAIGrid",
    "gdal.xyz": "-of XYZ",
}.items():
    gdal.Translate(f"raster-{name}", in_memory(plane), options=options)
for name, gap in {"nan": np.nan, "least": -3.4028234663852886e38, "nines": -9999}.items():
    for ending in ["tif", "asc"]:
        gdal.Translate(f"raster-gap-{name}.{ending}", in_memory(holed, gap=gap))
gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
gdal.Translate("raster-gap-mask.tif", in_memory(holed, gap=-1), options="-mask mask -a_nodata none")
gdal.Warp("raster-gap-alpha.tif", in_memory(holed, gap=-1), options="-dstalpha -dstnodata None -wo INIT_DEST=0")
sparse = gdal.GetDriverByName("GTiff").Create(
    "raster-gap-sparse.tif", len(x), len(y), 1, gdal.GDT_Float32, ["SPARSE_OK=TRUE", "BLOCKYSIZE=1"]
)
sparse.SetGeoTransform([0, 1, 0, len(y), 0, -1])
sparse.GetRasterBand(1).SetNoDataValue(np.nan)
sparse.GetRasterBand(1).WriteArray(plane[:0:-1])
sparse = None

CLASSIC = {"format": "NETCDF3_CLASSIC"}
raster = xr.DataArray(plane, {"y": y, "x": x}, ("y", "x"), "k")
raster.to_netcdf("raster-xarray.nc", **CLASSIC)
raster.T.isel(y=slice(None, None, -1)).to_netcdf("raster-turned.nc", format="NETCDF3_64BIT")
raster.expand_dims(time=dates[:1]).to_netcdf("raster-one-time.nc", unlimited_dims=["time"], **CLASSIC)
packing = {"k": {"dtype": "int16", "scale_factor": 0.5, "add_offset": 100, "_FillValue": -32768}}
raster.copy(data=holed).to_netcdf("raster-gap-packed.nc", encoding=packing, unlimited_dims=["y"], **CLASSIC)
raster.to_dataframe().reset_index().to_csv("raster-frame.csv")
raster.to_pandas().to_csv("raster-pivot.csv")
volume = (raster + 100 * xr.DataArray(z, {"z": z}, "z")).rename("k")
volume.transpose("z", "y", "x").to_netcdf("volume-zyx.nc", **CLASSIC)
volume.transpose("y", "z", "x").isel(z=slice(None, None, -1)).to_netcdf("volume-yzx.nc", **CLASSIC)
volume.to_dataframe().to_csv("volume-frame.csv")

raster.to_netcdf("refused-four.nc", format="NETCDF4")
raster.expand_dims(time=dates).to_netcdf("refused-times.nc", **CLASSIC)
xr.Dataset({"k": raster, "n": raster / 2}).to_netcdf("refused-two.nc", **CLASSIC)
gdal.Translate("refused-bands.tif", in_memory(plane), options="-b 1 -b 1")
gdal.Translate("refused-picture.tif", in_memory(plane), options="-co PROFILE=BASELINE")
gdal.Translate("refused-order.tif", in_memory(plane), options="-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG")
turned = in_memory(plane)
turned.SetGeoTransform([0, 0.8, 0.6, 21, 0.6, -0.8])
gdal.Translate("refused-rotated.tif", turned)
