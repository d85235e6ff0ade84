"""QGIS's parameters and outputs, made from a declaration."""

from __future__ import annotations

from decimal import Decimal

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..definition.model import Input, Kind, Output, OutputKind

_Source = QgsProcessing.SourceType
_Flag = QgsProcessingParameterDefinition.Flag
_LEAST_DECIMALS = 2
POINTS_METADATA = {"widget_wrapper": {"class": f"{__package__}.points_widget.PointsWrapper"}}

_PLAIN_PARAMETERS = {
    Kind.FILE: QgsProcessingParameterFile,
    Kind.RASTER: QgsProcessingParameterRasterLayer,
    Kind.CRS: QgsProcessingParameterCrs,
    Kind.LOCATION: QgsProcessingParameterPoint,
    Kind.EXTENT: QgsProcessingParameterExtent,
    Kind.BOOLEAN: QgsProcessingParameterBoolean,
    Kind.TEXT: QgsProcessingParameterString,
}
_SINK_TYPES = {
    OutputKind.POLYGONS: _Source.TypeVectorPolygon,
    OutputKind.FEATURES: _Source.TypeVectorAnyGeometry,
    OutputKind.TABLE: _Source.TypeVector,
}


def input_parameter(entry: Input) -> QgsProcessingParameterDefinition:
    parameter = _bare_parameter(entry)
    parameter.setDefaultValue(entry.default)
    parameter.setHelp(entry.help)
    # Also with a default, or a saved model would turn invalid when an option is added.
    if not entry.required:
        parameter.setFlags(parameter.flags() | _Flag.FlagOptional)
    if entry.advanced:
        parameter.setFlags(parameter.flags() | _Flag.FlagAdvanced)
    return parameter


def _bare_parameter(entry: Input) -> QgsProcessingParameterDefinition:
    named = entry.key, entry.label
    match entry.kind:
        case Kind.POINTS:
            # Of files, since QGIS loads a LAZ only where it has PDAL. Layers are taken too.
            parameter = QgsProcessingParameterMultipleLayers(*named, _Source.TypeFile)
            parameter.setMetadata(POINTS_METADATA)
            return parameter
        case Kind.FOLDER:
            return QgsProcessingParameterFile(*named, QgsProcessingParameterFile.Behavior.Folder)
        case Kind.POLYGONS:
            return QgsProcessingParameterFeatureSource(*named, [_Source.TypeVectorPolygon])
        case Kind.FEATURES:
            types = [_Source.TypeVectorPoint, _Source.TypeVectorPolygon]
            return QgsProcessingParameterFeatureSource(*named, types)
        case Kind.FIELD:
            return QgsProcessingParameterField(*named, parentLayerParameterName=entry.parent)
        case Kind.NUMBER | Kind.INTEGER:
            return _number_parameter(entry)
        case Kind.CHOICE:
            return QgsProcessingParameterEnum(*named, list(entry.choices))
        case _:
            return _PLAIN_PARAMETERS[entry.kind](*named)


def _number_parameter(entry: Input) -> QgsProcessingParameterNumber:
    types = QgsProcessingParameterNumber.Type
    kind = types.Integer if entry.kind is Kind.INTEGER else types.Double
    parameter = QgsProcessingParameterNumber(entry.key, entry.label, kind)
    if entry.minimum is not None:
        parameter.setMinimum(entry.minimum)
    if entry.maximum is not None:
        parameter.setMaximum(entry.maximum)
    # One decimal more than any number of the declaration has, in place of QGIS's six.
    declared = (entry.default, entry.minimum, entry.maximum)
    places = [-int(Decimal(str(number)).as_tuple().exponent) for number in declared if number]
    decimals = max([_LEAST_DECIMALS, *(count + 1 for count in places)])
    parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return parameter


def output_parameter(output: Output) -> QgsProcessingParameterDefinition:
    """The parameter that says where a file output goes."""
    named = output.key, output.label
    offered = {"optional": True, "createByDefault": output.by_default}
    if output.kind in _SINK_TYPES:
        parameter = QgsProcessingParameterFeatureSink(*named, _SINK_TYPES[output.kind], **offered)
    elif output.kind is OutputKind.RASTER:
        parameter = QgsProcessingParameterRasterDestination(*named, **offered)
    elif output.kind is OutputKind.FOLDER:
        parameter = QgsProcessingParameterFolderDestination(*named, **offered)
    else:
        extension = "html" if output.kind is OutputKind.HTML else output.extension.lstrip(".")
        file_filter = f"{extension.upper()} (*.{extension})"
        parameter = QgsProcessingParameterFileDestination(*named, file_filter, **offered)
    parameter.setHelp(output.help)
    return parameter
