"""How much of the gravity signal does a formation's control give back as thrust? Eq. 16 allows
a thousandth, from 1 mHz up."""

from dataclasses import replace

import numpy as np

from sil.design import FormationDesign

bounds = {"along_track_m": 500, "lateral_m": 50, "max_command_m_s2": 2.4e-6, "bias_m_s2": 1.2e-7}
paper = FormationDesign(rate_rad_s=1.2e-3, pole_rad_s=1e-6, damping=5e-3)
designs = {
    "Eq. 45": FormationDesign.from_bounds(rate_rad_s=1.2e-3, **bounds),
    "Eqs 45 and 48": FormationDesign.from_bounds(rate_rad_s=1.2e-3, **bounds, max_leak=1e-3),
    "The paper's": paper,
    "Through the predictor": replace(paper, observer_rad_s=(5e-5, 2e-5)),
}
print(f"{'':22}{'p_x, rad/s':>12}{'zeta':>12}{'slowest, d':>12}{'leak':>12}")
for name, design in designs.items():
    slowest_days = -1 / design.eigenvalues().real.max() / 86400
    leak = design.leak(np.geomspace(1e-3, 1, 100)).max()
    print(
        f"{name:22}{design.pole_rad_s:12.2e}{design.damping:12.2e}{slowest_days:12.1f}{leak:12.2e}"
    )
