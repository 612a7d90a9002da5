# The names that people give to sheets and columns, and the words that they put in cells.
# Entries are parted by commas. {a|b} stands for each of a and b. Letter case, punctuation and the order of
# words do not matter. A field's own name needs no entry.
# After a semicolon come vague names, the best first. One counts only if no column has a better name.

tables:
  tasks:
    titles: recipe, tasks, steps, process, process description, procedure, Rezept, Rezeptur, Schritte, Verfahren
    id: >-
      task id, step id; task, tag, task name, step name, step, name, {step|task|op|operation|stage} {no|number|#},
      no, nr, #, index, Schritt, Schritt Nr, stage, {s|sr|sl} no, seq, Pos, process step
    operation: >-
      unit operation, operation type, unit op, Grundoperation; op, task type, step type, type, action, activity,
      operation name, Vorgang, Arbeitsgang, Tätigkeit, Art
    volume: >-
      v, vl, {working|task} vol, {v|vl|vol|working vol|work vol|liquid vol|fill vol|operating vol} {max|high|upper|to};
      vol in, {batch|liquid|total|operating|fill|peak|reaction|contents|cumulative|occupancy} vol, max {batch|total} vol,
      {Füll|Ansatz|Arbeits}volumen
    volume_out: v out, {output|outlet|final} vol, vol after; {transfer|transferred|end} vol
    duration: >-
      {task|step|process|processing} time; time, dur, {operation|op|operating|run} time, time taken, Dauer, Zeit,
      Zeitbedarf, hours, hrs, planned {time|duration}
    scaling: time scaling, scales, scaling rule
    temperature: t, {temp|t} range, {operating|process} temp; {target|set|working|batch|mass|reaction} temp, temp setpoint, Innentemp
    pressure: p, {pressure|p} range, {operating|process} pressure; working pressure
    t_min: &t_min >-
      {t|temp|operating temp|working temp|temp range} {min|low|lower|from};
      design temp {min|low|lower|from}, {op temp|oper temp|Betriebstemperatur} min, temp von, lowest temp, MDMT
    t_max: &t_max >-
      {t|temp|operating temp|working temp|temp range} {max|high|upper|to};
      design temp {max|high|upper|to}, {op temp|oper temp|Betriebstemperatur} max, temp bis, highest temp
    p_min: &p_min >-
      {p|pressure|operating pressure|working pressure|pressure range} {min|low|lower|from};
      design pressure {min|low|lower|from}, {op pressure|oper pressure|Betriebsdruck} min, pressure von
    p_max: &p_max >-
      {p|pressure|operating pressure|working pressure|pressure range} {max|high|upper|to};
      design pressure {max|high|upper|to}, {op pressure|oper pressure|Betriebsdruck} max, pressure bis, MAWP
    lining: >-
      linings, allowed {linings|lining|materials};
      material, materials, material of construction, moc, {construction|wetted} material,
      {allowed|compatible|suitable} {moc|material|materials}, Werkstoff
    transfer_after: transfer afterwards, transfer allowed; transfer
    parallel: parallel allowed, allow parallel, in parallel, divisible
    series: series allowed, allow series, in series
    flow_through: fed while running
    area: &area "{heat transfer|heat exchange|filter|filtration|jacket} area, HTA, {Filter|Heiz|Austausch}fläche; area"
    duration_in: "{duration|time} {by|per} unit"
    after: follows, predecessor, predecessors, previous, previous task, after task, depends on; Vorgänger, nach Schritt
    operators: crew, people, staff
    uses: utilities, utility use
    batch_size: &batch_size batch mass, {reference|base} batch size; Ansatzgrösse, Chargengrösse, batch output
    transfer_rate: &transfer_rate pump rate, transfer flow, transfer flow rate; Förderrate, Pumpenleistung
    # In a remark, these say that the row does not count as it stands: the first alone, the second with a quantity.
    telling: >-
      optional, skip, skipped, omit, omitted, deleted, cancelled, obsolete, repeat, repeated, twice, times, per load,
      loads, same vessel, same reactor, no transfer, in parallel, entfällt, wiederholen, {per|each} {wash|portion|lot},
      stainless, steel, SS, SSR, metal, glass lined, GL, GLR, MSGL, enamel, hastelloy, MOC, Edelstahl, Email
    limits: max, exceed, vacuum, Vakuum
    aside: >-
      instruction, instructions, detail, details, hazard, safety, purpose, procedure, solvent, reagent, IPC, SOP,
      {cumulative|elapsed} time
  recipe:
    titles: recipe, settings, general, parameters, batch, recipe settings, recipe data, Allgemein
    name: recipe name; recipe, product, Produkt, Rezept
    batch_size: *batch_size
    basis: >-
      {input|mass} basis, basis mass, {SM|KSM|batch} input; starting material, limiting reagent, input, Einsatzmenge
    transfer_rate: *transfer_rate
    max_parallel: max in parallel, max parallel units, max units in parallel
    max_series: max in series, max series units, max units in series
    max_staggered: max staggered units, max out of phase
    reuse: reuse units, unit reuse
    min_batch: min batch size
    max_batch: max batch size
  operations:
    titles: operations, operation library, library
    operation: ; name, id
    runs_in: classes, unit classes; class, equipment
    needs: attachments, requires

  equipment:
    titles: equipment, units, plant, equipment list, vessels, Apparate, Apparateliste, Anlage
    id: >-
      unit id, equipment id, equipment id no; tag, tag no, tag number, equipment tag, unit tag, equipment no, equipment number,
      unit no, unit, unit name, name, equipment name, equipment, vessel, item, item no, no, nr, index,
      {eq|eqpt|equip|vessel|reactor|tank|asset|tag} {id|no|tag|code|#}, equipment code, code, Apparat, Apparate Nr,
      Kennzeichen, AKZ, Pos, Pos Nr, Position, asset, reactor, tank, Behälter, plant item, {s|sr|sl} no, number, #
    class: >-
      unit class, equipment class; type, equipment type, unit type, kind, category, {eq|eqpt|equip|asset|object} type,
      Typ, Art, Apparatetyp, Apparateart, Bauart
    volume: >-
      {working|work|useful|usable} vol, v work, vl,
      {v|vl|vol|working vol|work vol|liquid vol|fill vol|operating vol} {max|high|upper|to},
      {Nutz|Netto|Arbeits}{volumen|inhalt};
      working capacity, {operating|op|effective|net} {vol|capacity}, {useful|usable} capacity,
      max {working|operating} capacity, working, volume, v, max capacity, capacity, size, cap, Inhalt, Fassungsvermögen,
      size/dimension
    min_volume: >-
      {v|vl|vol|working vol|work vol|liquid vol|fill vol|operating vol|capacity} {min|low|lower|from},
      {stir|stirring|stirrable|stirred} vol {min|low|lower|from};
      min {stir|stirring|stirrable|agitation|agitated vol|agitation vol|mixing vol|working|batch|batch vol}, MSV,
      min {working|operating} capacity, Mindest{volumen|füllung|füllmenge|rührvolumen}, min Rührvolumen
    nominal_volume: >-
      v {nom|nominal}, nom {vol|capacity}, nominal {capacity|cap|size}, nominal, Nenn{volumen|inhalt|grösse};
      {total|gross|geometric|brim|rated|design} {vol|capacity}, gross, {Gesamt|Brutto}{volumen|inhalt}
    fill_fraction: &fill >-
      fill, max fill, fill factor, max fill fraction, fill level, fill ratio, filling degree, degree of filling,
      filling; max fill level, max filling, working fill, {|max} occupancy, {|max} Füllgrad
    min_fill: min fill fraction, min fill level; min Füllgrad, min occupancy
    quantity: >-
      qty, nos, count, Anzahl, Stück, Stückzahl, Stk, pcs, no off, number off,
      {no|nos|number|#|qty} of {units|vessels|reactors|items|equipment|equipments}, {qty|quantity} installed; Menge, units
    lining: lining material, Auskleidung; liner, lined with, coating
    material: >-
      ; material, materials, material of construction, moc, {construction|wetted|contact} material, wetted parts,
      contact moc, construction, Werkstoff, matl, {matl|material} of const, matl of construction
    t_min: *t_min
    t_max: *t_max
    p_min: *p_min
    p_max: *p_max
    temperature_range: >-
      t range, temp class; temp, t, operating temp, {working|op} temp, {operating|working} temp range, temp limits,
      temp min max, Temperaturbereich, Betriebstemperatur, design temp, design temp range, temp rating
    pressure_range: >-
      p range, pressure class; pressure, p, operating pressure, {working|op} pressure, pressure limits,
      {operating|working} pressure range, pressure min max, Druckbereich, Betriebsdruck, design pressure,
      design pressure range, pressure rating
    range: ranges
    floor: floor no, floor level, storey; level, story, Etage, Ebene, Stockwerk, Geschoss, Bühne
    turnaround: >-
      turnaround time, changeover, changeover time; cleaning time, cleaning, setup time, setup,
      {clean|cleanout|CIP} time, CIP, clean, Reinigung, Reinigungszeit, Rüstzeit
    rinse: "{rinse|rinsing} time, rinsing; Spülzeit"
    area: *area
    attached_to: attached, attachment of, belongs to; master, parent, master unit, parent unit, mounted on, gehört zu
    condenser: "; condenser, {has|with|reflux} condenser, condenser fitted, Kondensator"
    manifolds: manifold
    pipes_to: >-
      sends to, feeds, connections, connects to, connected to;
      {discharge|discharges|transfer|transfers|piped|outlet|drains|drops|goes|feeds|can send|can transfer} to,
      {discharges|drains|feeds} into, downstream, destination, destinations, Ablauf nach, verbunden mit
    pipes_from: "; {receives|fed|feed|filled|inlet|piped|charged} from, fed by, upstream, Zulauf von"
    status: &status "; status, state, condition, availability, available, in service, in use, active, Zustand,
      {system|asset|equipment} status"
    # In a remark, these say that the row does not count as it stands: the first alone, the second with a quantity.
    telling: nominal, gross, condenser, identical, piped, feeds, discharges to, drops to, not connected, glass lined, relined
    limits: max, min, fill, usable, working, up to, above, below
    aside: >-
      make, maker, manufacturer, mfr, mfg, vendor, supplier, brand, model, serial, year, built, installed, age,
      drawing, dwg, PID, location, loc, building, room, bay, department, dept, site, service, duty, owner, cost, price,
      weight, diameter, dia, height, length, width, thickness, dish, nozzle, nozzles, baffles, insulation, seal, rpm,
      speed, power, kW, inspection, inspected, calibration, inventory, SAP, Hersteller, Fabrikat, Baujahr, Standort,
      Gebäude, Gewicht, Durchmesser, Höhe, Drehzahl, Leistung, Inventar
  plant:
    titles: plant, settings, general, parameters, site, plant settings, plant data, Allgemein
    name: plant name; plant, Anlage
    operators: crew
    fill_fraction: *fill
  connections:
    titles: >-
      connections, connection, pipes, piping, connectivity, {connection|connectivity|transfer} matrix, pipe list,
      matrix, transfer lines, Leitungen, Rohrleitungen, Verbindungen
    from: from {unit|tag}, sender, source, origin; von, Quelle
    to: to {unit|units|tag}, receiver, receivers, destination, target; nach, Ziel
    both_ways: both, two {way|ways}, bidirectional, both directions, reversible
    manifold: manifold name
    status: *status
    telling: >-
      both {ways|directions}, {two|one} way, either way, bidirectional, reversible, reverse, return, vice versa, via,
      beide Richtungen, beidseitig
    aside: size, DN, NB, diameter, length, line, tag, no, id, drawing, fluid, Leitung, Nr
  manifolds:
    titles: manifolds, manifold
    manifold: manifold name; name, id, tag
    members: member, units, unit, joins, connects; equipment
  ranges:
    titles: ranges, range, {named|temperature|pressure|t|p} ranges
    range: range name; name, id, temp range, pressure range
    t_min: *t_min
    t_max: *t_max
    p_min: *p_min
    p_max: *p_max
    min: low, from, lower
    max: high, to, upper
    unit: uom
  utilities:
    titles: utilities, utility
    utility: ; name, id
    capacity: ; amount, available
  shifts:
    titles: shifts, shift, shift plan, shift pattern, Schichten
    days: day, weekdays
    start: from, begin, start time, Beginn
    end: to, until, end time, Ende
    aside: shift, name

  portfolio:
    titles: portfolio, settings, general
    name: portfolio name; portfolio
  recipes:
    titles: recipes, orders, products, demands, campaigns
    file: recipe file; path, recipe
    name: ; product
    demand: ; amount, quantity
    release: release time, earliest start
    due: due time, deadline
  plants:
    titles: plants, sites
    file: plant file; path, plant
    name: ; site
    hours: "{free|available} hours"
    changeover: changeover time
    hourly_cost: cost per hour
  changeovers:
    titles: changeovers, changeover times
    from: first, after
    to: second, next
    hours: changeover, time, duration
  outages:
    titles: outages, shutdowns, maintenance
    units: unit, equipment
    from: start
    to: end, until
    aside: reason

  stages:
    titles: stages, line
    stage: stage id; id, tag
    kind: stage {kind|type}; type
    cost_factor: cost coefficient
    sizes: "{catalogue|catalog|standard} sizes"
    duty: duty factor
    time: processing time
  products:
    titles: products, demands
    product: ; id, name
  case:
    titles: case, settings, general

# One word for several, in any name.
short:
  max: maximum, maximal
  min: minimum, minimal
  temp: temperature, temperatur, temperatures
  vol: volume, volumen, volumes
  pressure: press, pr, Druck
# Words that add nothing to a header, also in a row above it.
fillers: >-
  the, of, in, at, equipment, vessel, shell, body, inner, internal, inside, process, required, approx, est,
  estimated, typical, std, standard, allowable, permissible, zul, zulässige, zulässiger, each, Behälter, Innenraum
groups: >-
  data, general, basic, technical, identification, limits, design, operating, conditions, parameters, specification,
  specifications, rating, ratings, dimensions, details, and, reactor, unit, step, task, info, information, list,
  batch, cycle, installed, plant
# Words that continue a header in the row below it.
qualifiers: max, min, nominal, total, gross, working, operating, design, net, useful, vessel, shell, from, to, in, out
# Other parts of a unit, whose volume, limits and material are not the unit's own.
parts: >-
  jacket, jkt, coil, coils, limpet, half pipe, agitator, stirrer, impeller, motor, heating medium, cooling medium,
  utility, utility side, HTF, condenser, receiver, pump, vent, gasket, Mantel, Doppelmantel, Rührer, Rührwerk, Antrieb
# A column, sheet or label with one of these words is beside the point in any table.
notes: >-
  remark, remarks, comment, comments, note, notes, NB, legend, Bemerkung, Bemerkungen, Anmerkung, Anmerkungen, Hinweis,
  Hinweise, Kommentar
remarks: >-
  description, descr, ref, reference, rev, revision,
  revisions, date, author, prepared, checked, approved, issued, exported, document, doc, project, company, cover,
  contents, history, changelog, help, lists, readme, instructions, ignore,
  reviewed, verified, erstellt, geprüft, freigegeben, Beschreibung, Bezeichnung, Benennung, Stand, Datum, Deckblatt
# A row that starts with one of these signs the table off.
signatures: "{prepared|checked|reviewed|verified|approved} by, erstellt, geprüft, freigegeben"
# A title with one of these words may bear on the numbers below it.
significant: >-
  vol, capacity, capacities, size, sizes, time, times, duration, durations, temp, pressure, pressures, gauge, fill,
  filled, nominal, gross, working, cleaning, turnaround, changeover, yield, basis, per, piped, connected, hose, hoses,
  lined, lining, moc, thousand, thousands, each, only, not, except, max, min, Inhalt, Füllgrad, Zeit, Zeiten, nicht
# The words of a sentence such as "All volumes are in litres", beside the quantities and their units.
statement: >-
  all, are, is, in, and, given, stated, shown, expressed, unless, otherwise, noted, values, figures, units, unit, of,
  measure, note, notes, nb, the, equipment, list, alle, Angaben, und, sind, Hinweis
quantities:
  volume: vol, capacity, capacities, size, sizes, Inhalt, Inhalte, Volumina, Volumenangaben
  time: time, times, duration, durations, Zeit, Zeiten, Dauer
  temperature: temp, temps, Temperaturen
  pressure: pressure, pressures, Drücke
  mass: mass, masses, demand, demands
# With one of these in its header, a single temperature or pressure is the unit's upper limit.
ratings: design, rating
# With one of these in its header, a volume is certainly the working volume.
working: >-
  working, work, useful, usable, operating, effective, net, Nutzvolumen, Nutzinhalt, Arbeitsvolumen,
  Nettoinhalt, Nettovolumen
capacity: capacity, size, cap, Inhalt, Fassungsvermögen
# With one of these in its header, a column is never beside the point.
limiting: min, max, condenser, receiver, utility, medium
unit columns: unit, units, uom, unit of measure, Einheit
# The labels of a matrix.
sending: from, von, sender, source, sends
receiving: to, nach, receiver, destination, receives
# The words of a legend that says what we take a mark to mean anyway, such as "X = hard piped".
legend: x, hard, fixed, permanent, pipe, piped, line, connection, connected, exists, feste, Leitung, vorhanden
totals: total, totals, sum, subtotal, grand, Summe, Gesamt

cells:
  "yes": true, yes, y, on, 1, x, ×, ✓, ✔, ☑, ✅, √, ja, j, wahr, oui, vrai
  "no": false, no, n, off, 0, ✗, ✘, ❌, ☐, nein, falsch, non, faux
  ticks: ✓, ✔, ☑, ✅, √
  crosses: x, ×
  dashes: "-, –, —, --, ---"
  nothing: n/a, n.a., n.a, na, nil, none, unlined, not applicable, keine, entfällt
  undecided: "?, ??, ???, tbd, tbc, tba, unknown, unbekannt, offen"
  new line: none, new line
  ditto: "\", '', “, ”, „, 〃, -\"-, -do-, do., ditto, dito, dto., same, same as above, as above"
  # Before a value, these make it a limit.
  bounds: <, >, <=, >=, ≤, ≥, NMT, NLT, max, max., below, above, up to, at least
  any: any, all, beliebig
  # Where a pipe may lead without there being a unit.
  outlets: drum, drums, bags, IBC, IBCs, drain, sewer, waste, ETP, packing, packaging, warehouse
  in service: >-
    in service, in use, in operation, active, available, operational, operating, running, working, existing,
    installed, INST, ok, good, online, ready, free, idle, standby, spare, in Betrieb, aktiv, verfügbar
  out of service: >-
    out of service, out of order, out of use, not in service, not in use, not available, not operational, not working,
    not installed, do not use, OOS, not ready, INAC, DLFL,
    unavailable, inactive, offline, decommissioned, dismantled, mothballed, retired,
    scrapped, removed, deleted, cancelled, obsolete, broken, damaged, defective, blanked, blinded, disconnected,
    under repair, under maintenance, in maintenance, ausser Betrieb, stillgelegt, demontiert, defekt, gesperrt
  # In a remark these are worth a warning, as are all of the above.
  restricted: >-
    reserved, dedicated, planned, future, proposed, on order, repair, maintenance, derated, limited, only, sold,
    cracked, leaking, leaks, geplant, reserviert
floors:
  -1: basement, cellar, UG, KG, Keller, Untergeschoss
  0: GF, G, ground, EG, Erdgeschoss
  1: FF, first, OG
  2: SF, second
  3: third
  4: fourth
  5: fifth
