"""What a result says of its propagation models."""

from rfzones.inputs.study.loading import Study


def model_warnings(study: Study) -> list[str]:
    percents = [min(each.protection.time_percents(study.env.time_percent)) for each in study.all_receivers]
    return [line for model in study.models for line in model.warnings(study.env, min(percents))]


def model_assumptions(study: Study) -> list[str]:
    env, found = study.env, []
    if study.models:
        titles = " and ".join(model.title for model in study.models)
        found.append(f"Propagation: {titles}. Terrain: {env.terrain.description}.")
    if any(model.varies_with_time for model in study.models):
        found += dict.fromkeys(each.protection.time_assumption(env.time_percent) for each in study.all_receivers)
        found.append(f"Polarisation is {'vertical' if env.vertical else 'horizontal'}.")
    protections = dict.fromkeys(each.protection for each in study.all_receivers)
    found += [note for each in protections for note in each.notes(env.time_percent)]
    return found + [line for model in study.models for line in model.assumptions(env)]
