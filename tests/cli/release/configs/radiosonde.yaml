# Where may a 403 MHz telemetry link not stand around the Oakland radiosonde station?
# The station's place is from NOAA's IGRA list. Its equipment and the link are invented.
version: 1
name: A telemetry link near the Oakland radiosonde station
analysis: exclusion
terrain: builtin  # screening only: see the oakland example
propagation: {delta_n: 45, n0: 325}
grid: {radius_km: 120, resolution_m: 300}
receivers:
  - {id: OAK, lat: 37.7444, lon: -122.2236, height_agl_m: 10, type: rs1884/navaid-omni, frequency_mhz: 403}
candidate: {frequency_mhz: 403, bandwidth_khz: 12.5, eirp_dbw: -45, height_agl_m: 10}
assumptions:
  - The station's equipment and mast, and the link, are invented.
