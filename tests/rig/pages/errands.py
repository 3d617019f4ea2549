import dash
import dash_mantine_components as dmc
from dash import Input, State, callback, html

from components.forms.picker import Picker
from components.shell.page_parts import card
from components.shell.session import current_workspace
from components.shell.slot import Slot

PICKER = Picker("errands")
SLOT = Slot("errands", empty="Press Run.")


def layout():
    form = card(PICKER.layout(dmc.Button("Run", id="errands-run")))
    return html.Div([html.H1("Errands"), form, SLOT.layout()], className="page stack")


@callback(Input("errands-run", "n_clicks"), State(PICKER.id, "data"), prevent_initial_call=True)
def run(_, picked):
    orders = current_workspace().recall("orders", {})
    SLOT.run("errand", {"series": PICKER.read(picked).series, **orders})


dash.register_page(
    "errands", path="/errands", name="Errands", order=99, icon="arrow", layout=layout
)
