"""Prints as JSON what VTK's NetCDF reader, GDAL and xarray find of the variable u in a NetCDF file, at its last time."""
import json
import sys

import xarray
from osgeo import gdal
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader


def read_with_vtk(path):
    reader = vtkNetCDFCFReader()
    reader.SetFileName(path)
    reader.UpdateMetaData()
    # The reader skips a scalar variable anyway, but with a warning.
    reader.SetVariableArrayStatus("crs", 0)
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    reader.UpdateTimeStep(times[-1])
    grid = reader.GetOutputDataObject(0)
    values = grid.GetPointData().GetArray("u")
    points = [[*grid.GetPoint(n), values.GetValue(n)] for n in range(grid.GetNumberOfPoints())]
    return {"times": times, "points": points}


def read_with_gdal(path):
    gdal.UseExceptions()
    raster = gdal.Open(f"NETCDF:{path}:u")
    band = raster.GetRasterBand(raster.RasterCount)
    transform, crs = raster.GetGeoTransform(), raster.GetSpatialRef()
    points = [
        [*gdal.ApplyGeoTransform(transform, column + 0.5, row + 0.5), 0, value]
        for row, values in enumerate(band.ReadAsArray().tolist())
        for column, value in enumerate(values)
    ]
    return {"bands": raster.RasterCount, "points": points, "crs": crs and crs.GetName(), "unit": band.GetUnitType()}


with xarray.open_dataset(sys.argv[1], engine="netcdf4") as data:
    found = {"attributes": data.attrs, "units": {name: item.attrs.get("units") for name, item in data.variables.items()}}
    found["vtk"] = read_with_vtk(sys.argv[1])
    if data.u.ndim == 3:
        found["gdal"] = read_with_gdal(sys.argv[1])
json.dump(found, sys.stdout, allow_nan=False)
