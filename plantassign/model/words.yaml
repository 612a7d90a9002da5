# The trade's words for what any kind of file can hold. Those for the headers of tables are in
# files/tables/words.yaml. Entries are parted by commas. Letter case, spaces and points do not matter.

# For each quantity: the factor to its base unit (and any offset), and the spellings of that unit.
units:
  volume:
    1: m³, cbm, cum, kL, kilolitres, kiloliters, cubic metre, cubic metres, cubic meter, cubic meters, Kubikmeter
    0.001: L, litre, litres, liter, liters, Litern, ltr, ltrs, lit, lits, lt, lts, dm³
    0.1: hL, hectolitre, hectolitres, hectoliter, hectoliters, Hektoliter
    0.000001: mL, cm³, cc, millilitres, milliliters
    0.003785411784: gal, gals, gallon, gallons, US gal, US gallon, US gallons, USG, gal (US), gal US
    0.00454609: imp gal, imperial gallons, UK gal, gal (UK), gal (imp)
    0.028316846592: ft³, cu ft, cft, cubic feet
    0.117347765304: bbl, bbls, barrel, barrels, beer bbl, beer barrels  # 31 US gallons
    0.158987294928: oil bbl, oil barrels  # 42 US gallons
  time:
    1: h, hr, hrs, hour, hours, Std, Stunde, Stunden
    1/60: min, mins, minute, minutes, Minuten
    1/3600: s, sec, secs, second, seconds, Sek, Sekunden
    24: d, day, days, Tage, Tagen
    168: wk, wks, week, weeks, Woche, Wochen
  temperature:
    1: °C, C, deg C, degrees C, oC, Celsius, °Celsius, Grad C, centigrade
    1 -273.15: K, Kelvin
    5/9 -160/9: °F, F, deg F, degrees F, oF, Fahrenheit
  # Each may be followed by a word from `absolute` or `gauge`. A plain psi could be either, and is refused.
  pressure:
    1: bar, bars
    0.001: mbar, millibar, hPa
    0.00001: Pa
    0.01: kPa
    10: MPa
    1.01325: atm
    0.06894757293168: psi
    1.01325/760: torr, mmHg
    0.980665: kg/cm², kgf/cm², kg/sq cm, kp/cm², ksc
  mass:
    1: kg, kgs, kilo, kilos, kilogram, kilograms, Kilogramm
    0.001: g, gram, grams, gm
    1000: t, tonne, tonnes, Tonnen, MT, te, metric ton, metric tons
    0.45359237: lb, lbs, pound, pounds
  area:
    1: m², sqm, qm
    0.0001: cm²
    0.09290304: ft², sq ft
  # These two also take any volume over a time, and any volume over a mass.
  flow rate:
    0.06: lpm
    0.001: lph
    0.22712470704: gpm
  volume per mass:
    1: vol, vols, V, volumes, rel vol, rel vols, vol eq, v/w
absolute: a, (a), abs, (abs), absolute, (absolute), absolut
gauge: g, (g), gauge, (gauge), ü, (ü), rel

# Words that stand for a value.
values:
  temperature:
    20: RT, room temp, room temperature, ambient, amb, Raumtemperatur
  pressure:
    0: FV, F/V, full vacuum, full vac, Vollvakuum, volles Vakuum
    1.01325: atm, atmospheric, atmos, ambient, amb, drucklos, Normaldruck
approximately: ~, ≈, ca., ca, approx., approx, about, etwa

# Grades of stainless steel and of Hastelloy are matched by their form, and need no entry.
linings:
  enamel: >-
    glass lined, glass lining, glass lined steel, glassed steel, glass steel, glasteel, GL, GLS, GLMS, GLCS,
    GLR, MSGL, MSGLR, CSGL, MS glass lined, CS glass lined, glass lined MS, glass lined CS,
    glass lined carbon steel, glass lined mild steel, carbon steel glass lined, mild steel glass lined,
    enamelled, enameled, enamelled steel, enameled steel, enamel lined, steel/enamel, Email, Emaille,
    emailliert, Stahl/Email, Stahl/Emaille, Stahl emailliert, emaillierter Stahl, St/Email, St/Em
  steel: ""
  stainless: stainless steel, SS, SST, SSR, inox, st st, Edelstahl, Nirosta, Niro, VA, rostfrei, CrNi-Stahl
  ss304: 1.4301, V2A
  ss304l: 1.4306, 1.4307
  ss316: 1.4401, 1.4436, V4A
  ss316l: 1.4404, 1.4435
  ss316ti: "1.4571"
  ss904l: "1.4539"
  ss2205: "1.4462"
  hastelloy: Hast, Hastalloy, Hasteloy
  hastelloy_c22: 2.4602, Alloy 22, N06022
  hastelloy_c276: 2.4819, Alloy 276, N10276
  hastelloy_c4: "2.4610"
  carbon_steel: CS, MS, mild steel, C-Stahl, Normalstahl, Baustahl
  ptfe: Teflon, PTFE lined, Teflon lined, PTFE coated, MS PTFE, CS PTFE, PTFE ausgekleidet
  pfa: PFA lined, PFA coated
  halar: Halar lined, Halar coated, ECTFE
  rubber: rubber lined, MSRL, CSRL, gummiert
  pp: polypropylene, Polypropylen
  hdpe: PE-HD
  frp: GRP, GFK
  pvdf: ""
  titanium: Titan
  tantalum: Tantal
  graphite: Graphit
# In "steel (glass lined)", the second is what the mixture touches.
coatings: enamel, ptfe, pfa, halar, rubber

# Other names for the same class.
classes:
  reactor: stirred reactor, batch reactor, reaction vessel, stirred tank reactor, reactors, Reaktor, Reaktoren
  tank: storage tank, buffer tank, holding tank, hold tank, tanks
  crystallizer: crystalliser, crystallizers, crystallisers, Kristallisator, Kristaller
  extractor: extractors, Extraktor
  dryer: drier, dryers, driers, Trockner
  filter_dryer: filter drier, filter dryers, filter driers, Filtertrockner
  filter: nutsche, nutsche filter, filters
  centrifuge: centrifuges, Zentrifuge, Zentrifugen
  condenser: condensers, condensor, Kondensator
# Kinds of a class. A recipe that names one in an operation of its own keeps it apart from that class.
kinds:
  reactor: >-
    GLR, SSR, MSGLR, HCR, STR, reaction kettle, Rührkessel, Rührbehälter, Rührwerkskessel, Rührreaktor, Reaktionskessel,
    Reaktionsbehälter, Rührwerksreaktor, Rührwerksbehälter, Emailreaktor, Emailkessel
  tank: >-
    receiver, receivers, receiving tank, receiver tank, head tank, day tank, feed tank, charge tank, dosing tank,
    addition tank, weigh tank,
    mixing tank, mixing vessel, mix tank, hold vessel, holding vessel, storage vessel, buffer vessel, feed vessel,
    charge vessel, addition vessel, Vorlage, Vorlagebehälter, Behälter, Lagertank, Lagerbehälter, Pufferbehälter,
    Puffertank, Dosierbehälter, Dosiervorlage, header tank, bright beer tank, brite tank, Drucktank
  filter_dryer: ANFD, AFD, NFD, PNFD, nutsche filter dryer, nutsche filter drier, nutsche dryer, Nutschentrockner
  filter: ANF, PNF, filter press, Drucknutsche, Rührdrucknutsche, Filternutsche, Druckfilter, Filterpresse
  centrifuge: >-
    peeler, peeler centrifuge, basket centrifuge, inverting centrifuge, inverting filter centrifuge,
    top discharge centrifuge, bottom discharge centrifuge, Schälzentrifuge, Stülpfilterzentrifuge, Schleuder
  dryer: >-
    RCVD, VTD, RVD, RVPD, FBD, VPD, tray dryer, tray drier, shelf dryer, paddle dryer, paddle drier, cone dryer,
    conical dryer, double cone dryer, rotary cone dryer, rotocone dryer, rotary dryer, pan dryer, tumble dryer,
    spherical dryer, fluid bed dryer, Schaufeltrockner, Konustrockner, Doppelkonustrockner, Vakuumtrockner,
    Taumeltrockner, Trockenschrank, Hordentrockner, vacuum oven, vac oven, drying oven
  condenser: reflux condenser, overhead condenser, primary condenser, Rückflusskühler
# A class with one of these words takes the finished product, and is no vessel under another name.
finishing: >-
  packer, packing, packaging, bagger, bagging, filler, filling, drumming, hopper, bin, silo, mill, sifter, sieve,
  blender, Abfüllung, Mühle, Sieb
# Words beside a class that leave it what it is, as does a lining.
adjectives: agitated, stirred, jacketed, vacuum, pressure, batch, vertical, horizontal

operations:
  charge: charging, add, addition, dose, dosing, Vorlegen, Befüllen, Dosieren, Zugabe, Chargieren
  mix: mixing, stir, stirring, agitate, dissolve, dissolution, Mischen, Rühren, Lösen
  hold: holding, age, ageing, aging, Halten, Nachrühren
  heat: heating, heat up, warm, Heizen, Aufheizen, Erwärmen
  cool: cooling, cool down, chill, Kühlen, Abkühlen
  react: reaction, hydrogenation, hydrogenate, reaction maintenance, Reaktion, Reagieren
  distill: distil, concentrate, distillation, Destillation, Destillieren
  extract: extraction, phase split, phase separation, layer separation, Phasentrennung, Extraktion, Extrahieren
  crystallize: >-
    crystallise, crystallisation, crystallization, recrystallize, recrystallise, recrystallization,
    recrystallisation, Kristallisation, Kristallisieren
  filter: filtration, filtering, Filtrieren, Abnutschen
  centrifuge: centrifugation, centrifuging, Zentrifugieren, Schleudern
  wash: washing, cake wash, Waschen
  dry: drying, vacuum drying, Trocknen, Trocknung
  discharge: discharging, unload, unloading, Entleeren, Austragen
  transfer: Umpumpen, Überführen
  store: storage, Lagern
