"""A crack that has grown faster than any that the inputs allow. Weighing those would still leave its life too long."""

from collections.abc import Sequence

from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.record import Observation
from crackfe.assessment.reliability.population import WeightedCracks
from crackfe.assessment.reliability.simulation import ASPECT, Simulation, uncertain_inputs
from crackfe.assessment.reliability.timeline import Programme, Timeline
from crackfe.uncertainty.quantity import nominal

OUTRUN = (
    "The cracks that these inputs allow do not grow as fast as this one was measured to. The reliability therefore "
    "starts from the size that is judged, with the whole scatter of the inputs round the load that explains its growth."
)


def is_outrun(population: WeightedCracks, findings: Sequence[Observation], given: LifeInputs) -> bool:
    """Return whether the cracks that fit the inspections best have grown less than was measured, beyond its errors."""
    last, weighed = given.record.measurements[-1], {each.time for each in findings}
    if not (last.dated and last.time in weighed):
        return True
    fitted = Timeline.of([population], findings).periods[-1][0]

    def sizes(made: Observation) -> dict[str, float]:
        if made.time not in weighed:  # every crack starts there
            return {"depth": nominal(made.depth or 0.0), "half_length": nominal(made.half_length or 0.0)}
        depth, length = fitted.size_at(made.time)
        return {"depth": float(fitted.weight @ depth), "half_length": float(fitted.weight @ length) / given.tips}

    return any(
        sizes(last)[name] - sizes(early)[name] < growth - margin
        for early in given.record.growth_starts
        for name, (growth, margin) in last.growth_since(early).items()
    )


def at_observed_speed(model: LifeModel, programme: Programme) -> Simulation:
    """Return the cracks that go on from the last measurement, under the model's `observed_scale`."""
    given = model.given
    assert given.found
    of_the_past = ASPECT, "crack.", "inspection."
    inputs = {key: each for key, each in uncertain_inputs(given).items() if not key.startswith(of_the_past)}
    return Simulation(model.until_critical().from_found(given.found, judged=True), inputs, programme)
