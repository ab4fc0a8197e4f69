# What do two radars in orbit cost the 38 WAAS reference stations at L2, and how often are both there at once?
# The stations' places are real (Nevada Geodetic Laboratory; Billings from Wikipedia). The side lobes are assumed.
version: 1
name: Two SARs over the WAAS reference stations
analysis: satellite
terrain: builtin  # it gives only the height of the ground
simulation: {start: "2026-03-01", duration_days: 14, step_s: 10}

satellites:
  - {id: SAR3, type: sar/sar3, on_percent: 30}       # at dusk and dawn
  - id: SAR6                                         # at noon and midnight
    type: sar/sar6
    frequency_mhz: 1236.5                            # or 1257.5, or 1278.5
    look_angle_deg: 35
    look_side: right
    on_percent: 50

receivers: {file: ../data/waas.csv, defaults: {type: m2030/l2-sbas-ground-reference, height_agl_m: 10}}
assumptions:
  - The stations' published heights are ellipsoidal, so a 10 m mast is assumed at each.
  - The look angle of SAR6, and the share of each orbit for which each radar is on, are invented.
