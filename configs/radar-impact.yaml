# Where would a survey receiver on a 2 m pole fail, around the ARSR-4 at Mill Valley, California?
# The radar's place is real. Its frequency and mast are invented.
version: 1
name: The Mill Valley radar and survey receivers
analysis: impact
terrain: builtin  # screening only: see the oakland example
propagation: {time_percent: 50, delta_n: 45, n0: 325}
grid: {radius_km: 350, resolution_m: 2500}
emitters:
  - {id: Mill Valley, lat: 37.92389, lon: -122.59694, height_amsl_m: 810, type: radar/arsr-4, frequency_mhz: 1290}
receiver: {type: station/high-precision, height_agl_m: 2}
assumptions:
  - The radar's frequency and height are invented.
