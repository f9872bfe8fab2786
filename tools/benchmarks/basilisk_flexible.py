"""Time Basilisk on a spacecraft with plates, two hinged panels and slosh. Prints one JSON line.

    basilisk_flexible.py METHOD STEP_S DAYS [TOLERANCE]

Every module is compiled. It stays offline, as basilisk_leo.py does.
"""

import json
import os
import sys
import time

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")

import flexible_craft as given
import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import (
    facetDragDynamicEffector,
    facetSRPDynamicEffector,
    gravityEffector,
    hingedRigidBodyStateEffector,
    linearSpringMassDamper,
    spacecraft,
    svIntegrators,
)
from Basilisk.utilities import SimulationBaseClass, macros

if any(name.endswith("dataFetcher") for name in sys.modules):
    sys.exit("this Basilisk version imports its downloader; not running")


def panel(side, frequency_hz, angle):
    made = hingedRigidBodyStateEffector.HingedRigidBodyStateEffector()
    made.mass, made.d, made.thetaInit = given.PANEL_KG, 0.5 * given.LENGTH_M, angle
    made.k, made.c = given.spring(given.HINGE_INERTIA, frequency_hz)
    made.IPntS_S = np.diag(given.PANEL_MOMENTS).tolist()
    made.r_HB_B = [[0.0], [side * given.HINGE_Y_M], [0.0]]
    made.dcm_HB = [[0.0, -side, 0.0], [side, 0.0, 0.0], [0.0, 0.0, 1.0]]
    return made


def slosh(axis, frequency_hz, offset):
    made = linearSpringMassDamper.LinearSpringMassDamper()
    made.massInit, made.rhoInit = given.SLOSH_KG, offset
    made.k, made.c = given.spring(given.SLOSH_KG, frequency_hz)
    made.r_PB_B, made.pHat_B = [[0.0]] * 3, [[part] for part in axis]
    return made


def surfaces():
    """The two effectors, and the messages that they read."""
    drag = facetDragDynamicEffector.FacetDragDynamicEffector()
    light = facetSRPDynamicEffector.FacetSRPDynamicEffector()
    light.setNumFacets(len(plates := list(given.plates())))
    for area, normal, centre in plates:
        normal, centre = np.array(normal, float), np.array(centre, float)
        drag.addFacet(area, given.DRAG_COEFFICIENT, normal, centre)
        light.addFacet(area, np.eye(3), normal, np.zeros(3), centre, given.DIFFUSE, given.SPECULAR)
    air = messaging.AtmoPropsMsgPayload(neutralDensity=given.DENSITY_KG_M3)
    sun = messaging.SpicePlanetStateMsgPayload(PositionVector=given.SUN_M)
    inputs = messaging.AtmoPropsMsg().write(air), messaging.SpicePlanetStateMsg().write(sun)
    drag.atmoDensInMsg.subscribeTo(inputs[0])
    light.sunInMsg.subscribeTo(inputs[1])
    return (drag, light), inputs


def fly(method, step_s, days, tolerance):
    sim = SimulationBaseClass.SimBaseClass()
    process = sim.CreateNewProcess("all")
    for priority, name, period_s in ((2, "truth", step_s), (1, "log", given.SAMPLE_S)):
        process.addTask(sim.CreateNewTask(name, macros.sec2nano(period_s)), priority)
    craft, earth = spacecraft.Spacecraft(), gravityEffector.GravBodyData()
    earth.planetName, earth.mu, earth.isCentralBody = "earth", 3.986004415e14, True
    craft.gravField.setGravBodies(gravityEffector.GravBodyVector([earth]))
    craft.hub.mHub, craft.hub.IHubPntBc_B = given.HUB_KG, given.HUB_INERTIA
    craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = given.POSITION_M, given.VELOCITY_M_S
    craft.hub.omega_BN_BInit = given.RATE_RAD_S
    integrator = getattr(svIntegrators, f"svIntegrator{method}")(craft)
    if tolerance:
        integrator.setRelativeTolerance(tolerance)
        integrator.setAbsoluteTolerance(1e-2 * tolerance)
    craft.setIntegrator(integrator)

    panels, masses = [panel(*one) for one in given.PANELS], [slosh(*one) for one in given.SLOSH]
    effectors, _inputs = surfaces()
    for part in (*panels, *masses):
        craft.addStateEffector(part)
    for effector in effectors:
        craft.addDynamicEffector(effector)
        sim.AddModelToTask("truth", effector)
    sim.AddModelToTask("truth", craft)
    states = craft.scStateOutMsg.recorder()
    angles = [one.hingedRigidBodyOutMsg.recorder() for one in panels]
    for model in (*panels, states, *angles):
        sim.AddModelToTask("log", model)

    sim.InitializeSimulation()
    sim.ConfigureStopTime(macros.sec2nano(days * 86400.0))
    ready = time.process_time()
    sim.ExecuteSimulation()
    cpu_s = time.process_time() - ready
    motion = np.column_stack([states.omega_BN_B, *(one.theta for one in angles)])
    return {"cpu_s": cpu_s, "motion": motion.tolist()}


def main():
    method, step_s, days, *tolerance = sys.argv[1:]
    stdout = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Basilisk's C code logs to stdout; keep that for the JSON line alone.
    flown = fly(method, float(step_s), float(days), float(*tolerance))
    print(json.dumps(flown), file=stdout, flush=True)


if __name__ == "__main__":
    main()
