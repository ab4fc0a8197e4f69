# Which channel may each of twelve radars have, with all 38 WAAS reference stations protected?
# The stations' places are real (Nevada Geodetic Laboratory; Billings from Wikipedia). The requests are invented.
version: 1
name: Radar requests against the WAAS reference stations
analysis: assignment
terrain: builtin  # screening only: see the oakland example
propagation: {time_percent: 10}
receivers:
  file: ../data/waas.csv
  defaults: {type: station/sbas-reference, height_agl_m: 10, bands: {L1: {allowed_degradation_db: 0.2}}}
requests: ../data/waas-requests.csv
channels_mhz: [1225, 1235, 1243, 1246, 1255, 1280]
assignment: {method: most, reuse_distance_km: 250}
assumptions:
  - The stations' published heights are ellipsoidal, so a 10 m mast is assumed at each.
  - The requests are invented.
  - No Recommendation limits pulses that saturate L1. Its 0.2 dB is invented here, after M.2030's limit at L2.
