"""Writes the report of a folder again from what it stores."""

from pathlib import Path

from fastbranch._base.errors import InputError
from fastbranch._base.files import StrPath
from fastbranch._base.folders import CHECKPOINT_FILE, PAGE_FILE, PLAN_FILE, STUDY_FILE
from fastbranch._evaluation import folder as evaluation_folder
from fastbranch._evaluation.analysis import analyse
from fastbranch._evaluation.measurements import Measurements
from fastbranch._report.page import write_evaluation_report
from fastbranch._report.training import write_training_report
from fastbranch._study.page import write_study_report
from fastbranch._training import run_folder
from fastbranch._training.final_test import analysed_test


def report(folder: StrPath) -> Path:
    """Writes report.html, tables.md and tables.tex for a training run, evaluation or study.

    Only a study has to be finished. Returns the page's path.
    """
    folder = Path(folder)
    if (folder / CHECKPOINT_FILE).is_file():
        state = run_folder.load(folder)
        write_training_report(folder, state, analysed_test(state))
    elif (folder / PLAN_FILE).is_file():
        measured = Measurements(*evaluation_folder.load(folder))
        if not measured.instances:
            raise InputError(f"{folder}: no instance has been solved by all rules yet")
        write_evaluation_report(folder, measured, analyse(measured))
    elif (folder / STUDY_FILE).is_file():
        write_study_report(folder)
    else:
        raise InputError(f"{folder}: holds neither a training run nor an evaluation nor a study")
    return folder / PAGE_FILE
