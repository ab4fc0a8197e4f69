# Radars in orbit, for the `satellite` analysis. Their figures are the keys of a system and of its sun_synchronous orbit.
# Where the Reports give a range of modes, the one with the most pulses is taken, at the stated duty cycle: each pulse
# costs a recovery time. `beamwidth_deg` is along the track, and `elevation_beamwidth_deg` across it.
shared:
  - &side_lobes {mark: assumed, source: "the side lobes are not known to us; this is M.1851-2's highest mask",
                 antenna: m1851-uniform}
  - &side {mark: assumed, source: typical value, look_side: right}
  - &middle {mark: assumed, source: the middle of 1215 to 1300 MHz, frequency_mhz: 1257.5}
  - &nearest_l2 {mark: second-hand, frequency_mhz: 1236.5,
                 source: "Report RS.2537: 1236.5, 1257.5 or 1278.5 MHz (the nearest to L2 is taken)"}
sar/sar1:
  title: Spaceborne radar SAR1
  figures:
    - {mark: second-hand, source: Report RS.2537, altitude_km: 400, gain_dbi: 36.4, eirp_dbw: 71.5, chirp_mhz: 40,
       pulse_width_us: 33.8, prf_hz: 1736, look_angle_deg: [20, 55]}
    - {mark: assumed, source: typical value, node_local_time: "06:00", beamwidth_deg: 1}
    - *middle
    - *side_lobes
    - *side
sar/sar2:
  title: Spaceborne radar SAR2
  figures:
    - {mark: second-hand, source: Report RS.2537, altitude_km: 568, gain_dbi: 33, eirp_dbw: 63.8, chirp_mhz: 15,
       pulse_width_us: 35, prf_hz: 1607, look_angle_deg: 35}
    - {mark: assumed, source: typical value, node_local_time: "22:45", beamwidth_deg: 1}
    - *middle
    - *side_lobes
    - *side
sar/sar3:
  title: Spaceborne radar SAR3
  figures:
    - {mark: second-hand, source: "Report RS.2537: 33.4 or 35 dBi (the first suits this beam)", gain_dbi: 33.4}
    - {mark: second-hand, source: Reports RS.2537 and M.2305, altitude_km: 757, inclination_deg: 98,
       node_local_time: "18:00", eirp_dbw: 68.4, chirp_mhz: 78, pulse_width_us: 78, prf_hz: 2400, look_angle_deg: 30,
       beamwidth_deg: 0.8, elevation_beamwidth_deg: 25}
    - *middle
    - *side_lobes
    - *side
sar/sar4:
  title: Spaceborne radar SAR4
  figures:
    - {mark: second-hand, source: Report RS.2537, altitude_km: 628, gain_dbi: 34.7, eirp_dbw: 70.7, chirp_mhz: 84,
       look_angle_deg: [7.2, 59]}
    - {mark: second-hand, source: "Report RS.2537: 43 to 71 µs at 1620 to 2670 Hz, 11.5 % (the most pulses are taken)",
       pulse_width_us: 43, prf_hz: 2670}
    - {mark: assumed, source: as SAR6, node_local_time: "12:00", beamwidth_deg: 1.3}
    - *middle
    - *side_lobes
    - *side
sar/sar5:
  title: Spaceborne radar SAR5
  figures:
    - {mark: second-hand, source: Report RS.2537, altitude_km: 628, gain_dbi: 36.6, eirp_dbw: 74.5,
       look_angle_deg: [7.2, 59]}
    - {mark: second-hand, pulse_width_us: 37.63, prf_hz: 1860, chirp_mhz: 14,
       source: "Report RS.2537: 37 to 67 µs at 1050 to 1860 Hz, 7 %, over 14 or 28 MHz (its worked case is taken)"}
    - {mark: assumed, source: as SAR6, node_local_time: "12:00", beamwidth_deg: 1.3, elevation_beamwidth_deg: 4.6}
    - *nearest_l2
    - *side_lobes
    - *side
sar/sar6:
  title: Spaceborne radar SAR6
  figures:
    - {mark: second-hand, source: Reports RS.2537 and M.2305, altitude_km: 628, inclination_deg: 97.9,
       node_local_time: "12:00", gain_dbi: 36.6, eirp_dbw: 74.5, chirp_mhz: 28, look_angle_deg: [7.2, 59],
       beamwidth_deg: 1.3, elevation_beamwidth_deg: 4.6}
    - {mark: second-hand, source: "Report RS.2537: 18 to 43 µs at 1550 to 3640 Hz, 6.8 % (the most pulses are taken)",
       pulse_width_us: 18.68, prf_hz: 3640}
    - *nearest_l2
    - *side_lobes
    - *side
