"""What users do otherwise: Optuna tunes relpscost's own weights through PySCIPOpt."""

from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context

import numpy as np
import optuna

import plain_pyscipopt
from common import as_arrays
from fastbranch._instances.generators import Purpose, from_family
from fastbranch._rules import settings as _settings
from fastbranch._solving.cores import usable_cores

SCORES = ("pscost", "conflict", "conflictlength", "inference", "cutoff")
SAMPLE = 50
FINALISTS, VALIDATION = 4, 200


def tune(solves, seed, settings):
    """The best parameters so far after each trial, by solves. The last is picked on validation."""
    generator = from_family("mkp")
    training, validation = (
        [as_arrays(generator.instance(seed, purpose, index)) for index in range(count)]
        for purpose, count in ((Purpose.TRAINING, SAMPLE), (Purpose.VALIDATION, VALIDATION))
    )
    base = _settings.expand(_settings.NAMED[settings])
    names = [f"branching/relpscost/{score}weight" for score in SCORES]
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.enqueue_trial({name: max(_settings.defaults()[name], 1e-6) for name in names})
    trail = []

    with ProcessPoolExecutor(usable_cores(), mp_context=get_context("spawn")) as pool:

        def cost(parameters, sample):
            records = pool.map(plain_pyscipopt.solve, sample, repeat(base | parameters))
            return np.mean(np.log([record["iterations"] + 10 for record in records]))

        for number in range(1, (solves - FINALISTS * VALIDATION) // SAMPLE + 1):
            trial = study.ask()
            parameters = {name: trial.suggest_float(name, 1e-6, 10, log=True) for name in names}
            study.tell(trial, cost(parameters, training))
            trail.append((number * SAMPLE, study.best_params))
        finalists = sorted(study.trials, key=lambda trial: trial.value)[:FINALISTS]
        chosen = min(finalists, key=lambda trial: cost(trial.params, validation))
    return [*trail, (solves, chosen.params)]
