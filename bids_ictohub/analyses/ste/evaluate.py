"""What the paper adds to the score, per patient and over the cohort."""

from collections.abc import Mapping

from bids_ictohub.analyses.evaluating import Case, Evaluation
from bids_ictohub.analyses.ste import cohort, patient
from bids_ictohub.analyses.ste.compute import Hubs
from bids_ictohub.analyses.ste.patient import SeizureHubs
from bids_ictohub.analyses.ste.settings import Settings
from bids_ictohub.derivatives.table import Table


class HubEvaluation(Evaluation[Settings, Hubs, list[SeizureHubs]]):
    summarise = staticmethod(patient.summarise)
    group = staticmethod(cohort.group)
    task_files = staticmethod(patient.window_table)

    def participant_tables(self, cases: list[Case[Settings, Hubs]]) -> Mapping[str, Table]:
        return {"hubs.tsv": patient.hub_table(cases)}


EVALUATION = HubEvaluation(headline="out")
