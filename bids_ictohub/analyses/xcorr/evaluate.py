"""What the paper adds to the score, per patient and over the cohort."""

from bids_ictohub.analyses.evaluating import Evaluation
from bids_ictohub.analyses.xcorr import cohort, patient
from bids_ictohub.analyses.xcorr.compute import Centrality
from bids_ictohub.analyses.xcorr.patient import SeizureWins
from bids_ictohub.analyses.xcorr.settings import Settings


class CentralityEvaluation(Evaluation[Settings, Centrality, list[SeizureWins]]):
    summarise = staticmethod(patient.summarise)
    group = staticmethod(cohort.group)
    task_files = staticmethod(patient.bin_table)


EVALUATION = CentralityEvaluation(headline="strength")
