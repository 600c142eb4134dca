"""What the paper adds to the score, per patient and over the cohort."""

from bids_ictohub.analyses.dtf import cohort, patient
from bids_ictohub.analyses.dtf.compute import Outflow
from bids_ictohub.analyses.dtf.patient import Shares
from bids_ictohub.analyses.dtf.settings import Settings
from bids_ictohub.analyses.evaluating import Evaluation


class OutflowEvaluation(Evaluation[Settings, Outflow, Shares]):
    summarise = staticmethod(patient.summarise)
    group = staticmethod(cohort.group)


EVALUATION = OutflowEvaluation(headline="outdegree_gamma")
