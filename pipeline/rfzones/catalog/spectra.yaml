# Masks for `emission_mask`, and filters for `selectivity`. A mask's floor is `spurious_db` below the total power in
# each MHz, or `floor_db` below the peak density. `for` limits a mask to pulsed or to continuous signals.
mask/typical:
  title: 26 dB down at the edge, then 30 dB a decade (the default for all but radars)
  figures:
    - {mark: assumed, source: "typical values, in the shapes of SM.1541 and SM.329", db_per_decade: 30, spurious_db: 60}
mask/sm1541-radar:
  title: SM.1541 for radars, 30 dB a decade beyond the −40 dB bandwidth (the default for radars)
  figures:
    - {mark: assumed, source: "SM.1541, Annex 8, whose formula for the −40 dB bandwidth is not checked", for: pulsed,
       db_per_decade: 30, spurious_db: 60}
mask/sm1541-satellite:
  title: SM.1541 for satellites, 40 log(1 + 2x/B) from the band's edge
  figures:
    - {mark: second-hand, source: SM.1541, skirt: satellite}
    - {mark: second-hand, source: "SM.329, Category A: 43 + 10 log P, in 4 kHz", sm329_most_db: 60, reference_khz: 4}
mask/sm329-category-a:
  title: An emitter that just meets SM.329 Category A
  figures:
    - {mark: second-hand, source: "SM.329, Category A: 43 + 10 log P, in 1 MHz above 1 GHz and in 100 kHz below",
       sm329_most_db: 70, sm329_radar_most_db: 60, below_1_ghz_db: 10, floor_from_bandwidths: 2.5}
    - {mark: assumed, source: the default skirt, db_per_decade: 30}
mask/mil-std-469:
  title: MIL-STD-469B, 20 dB a decade beyond the −40 dB bandwidth, to 60 dB
  figures:
    - {mark: second-hand, source: MIL-STD-469B, for: pulsed, db_per_decade: 20, floor_db: 60}
mask/mil-std-469-30:
  title: MIL-STD-469B, 30 dB a decade, to 60 dB
  like: mask/mil-std-469
  figures:
    - {mark: second-hand, source: MIL-STD-469B, db_per_decade: 30}
mask/mil-std-469-40:
  title: MIL-STD-469B, 40 dB a decade, to 80 dB
  like: mask/mil-std-469
  figures:
    - {mark: second-hand, source: MIL-STD-469B, db_per_decade: 40, floor_db: 80}
mask/pulse:
  title: The pulse's own spectrum, with no floor (the physical best)
  figures:
    - {mark: assumed, source: the envelope of the Fourier transform of an ideal pulse, for: pulsed, skirt: pulse}
filter/aviation:
  title: Aviation front end, 5.5 dB/MHz to 70 dB (the default for RNSS receivers)
  figures:
    - {mark: assumed, source: typical of an aviation receiver, db_per_mhz: 5.5, floor_db: 70}
filter/wide:
  title: Wide front end of a survey or mass-market receiver, flat 10 MHz further, then 1 dB/MHz to 50 dB
  figures:
    - {mark: assumed, source: typical value, guard_mhz: 10, db_per_mhz: 1, floor_db: 50}
filter/rectangle:
  title: A reference bandwidth, which passes nothing from outside (the default for other receivers)
  figures:
    - {mark: assumed, source: an ideal filter, guard_mhz: 0}
