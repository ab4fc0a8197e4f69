# How many 403 MHz telemetry transmitters can stand round the Oakland radiosonde station, and how near?
# The station's place is from NOAA's IGRA list. Its equipment and the transmitters are invented.
version: 1
name: 403 MHz telemetry round the Oakland radiosonde station
analysis: statistical
terrain: builtin  # screening only: see the oakland example
propagation: {delta_n: 45, n0: 325}
receivers:
  - {id: OAK, lat: 37.7444, lon: -122.2236, height_agl_m: 10, type: rs1884/navaid-omni, frequency_mhz: 403}
deployments:
  - id: telemetry
    count: 100
    radius_km: 80
    activity_percent: 1
    clutter: suburban
    frequency_mhz: {choice: [401.5, 402.25, 403, 403.75, 404.5]}
    bandwidth_khz: 12.5
    eirp_dbw: {uniform: [-50, -35]}
    height_agl_m: {table: [[2, 70], [6, 25], [15, 5]]}
statistics: {trials: 50000}  # RS.1884's levels bring their own percentages, down to 0.04 %
assumptions:
  - The station's equipment and mast, and the transmitters, are invented.
