"""XML files to a model, by what their root element says that they are."""

from collections.abc import Mapping, Sequence

from hiphops_nc.formats.xml_tree import parse_xml
from hiphops_nc.model.definitions import Model, Quantity
from hiphops_nc.model.overrides import override


def read_xml_models(
    files: Sequence[tuple[str, bytes]],
    *,
    mission_time: float | None,
    parameters: Mapping[str, Quantity] | None,
) -> Model:
    """One HiP-HOPS model, or the Open-PSA model that these files make up together."""
    roots = [parse_xml(data, file) for file, data in files]
    if [root.tag for root in roots] == ["Model"]:
        from hiphops_nc.formats.hiphops.reader import read_hiphops

        return override(read_hiphops(roots[0]), parameters=parameters)
    for root in roots:
        if root.tag == "HiP-HOPS_Results":
            raise root.refuse("this file holds results, not a model", "give the analysed <Model>")
        if root.tag != "opsa-mef":
            hint = "give one HiP-HOPS <Model>, or one or more Open-PSA <opsa-mef> files"
            raise root.refuse(f"<{root.tag}> cannot be read as a model here", hint)
    from hiphops_nc.formats.open_psa.reader import read_open_psa

    return read_open_psa(roots, mission_time, parameters or {})
