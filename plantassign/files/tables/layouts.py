"""The tables of a recipe and of a plant."""

from plantassign.files.limits import MAX_ROWS
from plantassign.files.tables.layout import Field, Layout
from plantassign.model.measures import AREA, FLOW, MASS, PRESSURE, TEMPERATURE, TIME, VOLUME
from plantassign.model.plant import MAX_UNITS
from plantassign.model.recipe import MAX_TASKS

_SPARE = 200  # rows of headings and remarks among the entries


def _limit(end: str, *nouns: str) -> str:
    """T max, max T, T to ... for each noun."""
    others = ("high", "upper", "to") if end == "max" else ("low", "lower", "from")
    return ",".join(f"{noun} {word},{word} {noun}" for noun in nouns for word in (end, *others))


_TEMPERATURES = ("t", "temp", "operating temp", "working temp", "temp range")
_PRESSURES = ("p", "pressure", "operating pressure", "working pressure", "pressure range")
_VOLUMES = ("v", "vl", "vol", "working vol", "work vol", "liquid vol", "fill vol", "operating vol")
_LIMITS = (
    Field("t_min", "measure", _limit("min", *_TEMPERATURES), _limit("min", "design temp"), TEMPERATURE),
    Field("t_max", "measure", _limit("max", *_TEMPERATURES), _limit("max", "design temp"), TEMPERATURE),
    Field("p_min", "measure", _limit("min", *_PRESSURES), _limit("min", "design pressure"), PRESSURE),
    Field("p_max", "measure", _limit("max", *_PRESSURES), _limit("max", "design pressure"), PRESSURE),
)
_MATERIALS = "material,materials,material of construction,moc,construction material,wetted material"
_AREAS = "heat transfer area,filter area,filtration area,jacket area"
_VERSION = Field("format_version", "whole")
# A database query repeats these in every row, so they may be columns too.
SCALE = (
    Field("batch_size", "measure", "batch mass,reference batch size,base batch size", "", MASS),
    Field("transfer_rate", "measure", "pump rate,transfer flow,transfer flow rate", "", FLOW),
)

TASKS = Layout(
    "tasks",
    "recipe,tasks,steps,process,process description,procedure",
    (
        Field(
            "id",
            "id",
            "task id,step id",
            "task,tag,task name,step name,step,name,step no,task no,no,nr,#,index",
        ),
        Field(
            "operation",
            "word",
            "op,unit operation,operation type",
            "task type,step type,type,action,activity",
        ),
        Field("volume", "measure", f"v,vl,working vol,task vol,{_limit('max', *_VOLUMES)}", "vol in", VOLUME),
        Field("volume_out", "measure", "v out,out vol,output vol,outlet vol,vol after,final vol", "", VOLUME),
        Field("duration", "measure", "task time,step time,process time,processing time", "time,dur", TIME),
        Field("scaling", "word", "time scaling,scales,scaling rule"),
        Field("temperature", "range", "t,temp range,t range,operating temp,process temp", "", TEMPERATURE),
        Field(
            "pressure", "range", "p,pressure range,p range,operating pressure,process pressure", "", PRESSURE
        ),
        *_LIMITS,
        Field("lining", "words", "linings,allowed linings,allowed lining,allowed materials", _MATERIALS),
        Field("transfer_after", "switch", "transfer afterwards,transfer allowed", "transfer"),
        Field("parallel", "switch", "parallel allowed,allow parallel,in parallel,divisible"),
        Field("series", "switch", "series allowed,allow series,in series"),
        Field(
            "after", "names", "follows,predecessor,predecessors,previous,previous task,after task,depends on"
        ),
        Field("flow_through", "switch", "fed while running"),
        Field("area", "measure", _AREAS, "", AREA),
        Field("duration_in", "amounts", "duration by unit,time by unit,duration per unit", "", TIME),
        Field("operators", "number", "crew,people,staff"),
        Field("uses", "amounts", "utilities,utility use"),
        Field("attended", "switch"),
        Field("spread", "share"),
        *SCALE,
    ),
    ("id", "operation", "duration"),
    MAX_TASKS + _SPARE,
)
RECIPE_VALUES = Layout(
    "recipe",
    "recipe,settings,general,parameters,batch,recipe settings,recipe data",
    (
        Field("name", "id", "recipe name", "recipe,product"),
        *SCALE,
        Field("max_parallel", "whole", "max in parallel,max parallel units,max units in parallel"),
        Field("max_series", "whole", "max in series,max series units,max units in series"),
        Field("max_staggered", "whole", "max staggered units,max out of phase"),
        Field("reuse", "switch", "reuse units,unit reuse"),
        Field("min_batch", "measure", "min batch size,batch size min", "", MASS),
        Field("max_batch", "measure", "max batch size,batch size max", "", MASS),
        Field("replications", "whole"),
        _VERSION,
    ),
    (),
    0,
)
OPERATIONS = Layout(
    "operations",
    "operations,operation library,library",
    (
        Field("operation", "word", "", "name,id"),
        Field("runs_in", "words", "classes,unit classes", "class,equipment"),
        Field("needs", "words", "attachments,requires"),
        Field("scaling", "word"),
        Field("series", "switch"),
        Field("flow_through", "switch"),
    ),
    ("operation",),
    MAX_TASKS,
)

UNITS = Layout(
    "equipment",
    "equipment,units,plant,equipment list,vessels",
    (
        Field(
            "id",
            "id",
            "unit id,equipment id",
            "tag,tag no,tag number,equipment tag,unit tag,equipment no,equipment number,unit no,unit,"
            "unit name,name,equipment name,equipment,vessel,item,item no,no,nr,index",
        ),
        Field("class", "word", "unit class,equipment class", "type,equipment type,unit type,kind,category"),
        Field(
            "volume",
            "measure",
            f"v,vl,working vol,work vol,v work,useful vol,usable vol,{_limit('max', *_VOLUMES)}",
            "working capacity,max capacity,capacity,size",
            VOLUME,
        ),
        Field(
            "min_volume",
            "measure",
            _limit("min", *_VOLUMES, "stir vol", "stirring vol", "stirrable vol", "stirred vol", "capacity"),
            "",
            VOLUME,
        ),
        Field(
            "nominal_volume",
            "measure",
            "v nom,v nominal,nom vol,vol nominal,nominal capacity,nominal size,nominal",
            "total vol,gross vol",
            VOLUME,
        ),
        Field(
            "fill_fraction",
            "share",
            "fill,max fill,fill max,fill factor,max fill fraction,fill level,"
            "fill ratio,filling degree,degree of filling,filling",
        ),
        Field("min_fill", "share", "fill min,min fill fraction,min fill level"),
        Field("lining", "word", "lining material", _MATERIALS),
        *_LIMITS,
        Field("temperature_range", "id", "t range,temp class", "temp,t,operating temp", TEMPERATURE),
        Field("pressure_range", "id", "p range,pressure class", "pressure,p,operating pressure", PRESSURE),
        Field("range", "names", "ranges"),
        Field("floor", "whole", "floor no,floor level,storey", "level,story"),
        Field(
            "turnaround",
            "measure",
            "turnaround time,changeover,changeover time",
            "cleaning time,cleaning,setup time,setup",
            TIME,
        ),
        Field(
            "attached_to", "id", "attached,attachment of,belongs to", "master,parent,master unit,parent unit"
        ),
        Field("rinse", "measure", "rinse time,rinsing,rinsing time", "", TIME),
        Field("area", "measure", _AREAS, "", AREA),
        Field("manifolds", "names", "manifold"),
        Field("pipes_to", "names", "sends to,feeds,connections,connects to,connected to"),
    ),
    ("id", "class"),
    MAX_UNITS + _SPARE,
)
PLANT_VALUES = Layout(
    "plant",
    "plant,settings,general,parameters,site,plant settings,plant data",
    (
        Field("name", "id", "plant name", "plant"),
        Field("operators", "number", "crew"),
        Field("fill_fraction", "share", "max fill,fill factor"),
        _VERSION,
    ),
    (),
    0,
)
PIPES = Layout(
    "connections",
    "connections,connection,pipes,piping,connectivity,connection matrix,connectivity matrix,pipe list,matrix",
    (
        Field("from", "names", "from unit,from tag,sender,source,origin"),
        Field("to", "names", "to unit,to units,to tag,receiver,receivers,destination,target"),
        Field("both_ways", "switch", "both,two way,two ways,bidirectional,both directions,reversible"),
        Field("direction", "word"),
        Field("manifold", "id", "manifold name"),
        Field("members", "names"),
    ),
    ("from", "to"),
    MAX_ROWS,
)
MANIFOLDS = Layout(
    "manifolds",
    "manifolds,manifold",
    (
        Field("manifold", "id", "manifold name", "name,id,tag"),
        Field("members", "names", "member,units,unit,joins,connects", "equipment"),
    ),
    ("manifold", "members"),
    MAX_ROWS,
)
RANGES = Layout(
    "ranges",
    "ranges,range,named ranges,temperature ranges,pressure ranges,t ranges,p ranges",
    (
        Field("range", "id", "range name", "name,id,temp range,pressure range"),
        *_LIMITS,
        Field("min", "range", "low,from,lower"),
        Field("max", "range", "high,to,upper"),
        Field("unit", "id", "uom"),
    ),
    ("range",),
    MAX_UNITS,
)
UTILITIES = Layout(
    "utilities",
    "utilities,utility",
    (Field("utility", "word", "", "name,id"), Field("capacity", "number", "", "amount,available")),
    ("utility", "capacity"),
    MAX_UNITS,
)
SHIFTS = Layout(
    "shifts",
    "shifts,shift,shift plan,shift pattern",
    (
        Field("days", "words", "day,weekdays"),
        Field("start", "measure", "from,begin,start time", "", TIME),
        Field("end", "measure", "to,until,end time", "", TIME),
    ),
    ("start", "end"),
    MAX_UNITS,
)
