# What is the chance that indoor GNSS repeaters round the WAAS reference station ZOA1, at Fremont, disturb it?
# The station's place is real. Its mast and the repeaters are invented.
version: 1
name: Indoor GNSS repeaters round a WAAS reference station
analysis: statistical
terrain: builtin  # screening only: see the oakland example
propagation: {delta_n: 45, n0: 325}
receivers:
  - {id: ZOA1, lat: 37.543053, lon: -122.015944, height_agl_m: 16, type: station/sbas-reference}
deployments:
  - id: repeaters
    density_per_km2: 1
    radius_km: 2
    activity_percent: 50
    indoor_percent: 100
    building: {choice: [traditional, thermally-efficient], weights: [70, 30]}
    clutter: statistical
    frequency_mhz: 1575.42
    bandwidth_mhz: 20
    eirp_dbm: {normal: {mean: -8, sd: 5, max: 5}}
    height_agl_m: {uniform: [2, 12]}
statistics: {trials: 10000, allowed_percent: 1}
assumptions:
  - The station's mast, and the repeaters' number and power, are invented.
