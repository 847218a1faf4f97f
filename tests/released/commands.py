"""The commands whose JSON keys and CSV headers are recorded. A line here is never changed."""

from pathlib import Path

HERE = Path(__file__).parent
EXAMPLES = HERE.parent.parent / "examples"

WEIBULL = "DiscreteWeibull(scale=50,shape=2)"
SAMPLE = f"law {WEIBULL} --sample 2 --seed 1"
_STRESS = "regress capacitors.csv arrhenius(temp)+log(volts)"
_CHURN = "regress customers.csv plan+fee"
_MODES = "fit drives.csv --cause mode --model DiscreteWeibull"

JSON_COMMANDS = [
    "fit wang.csv --at 20",
    "fit dosing_units.csv --all-failed --model Geometric --by cause",
    "fit aarset.csv --model DiscreteWeibull --model DiscreteAdditiveWeibull --at 20",
    "fit customers.csv --model DiscreteWeibull --by plan",
    _MODES,
    "read subscribers.csv",
    "read drives.csv",
    "read drives.csv --cause mode",
    f"{_STRESS} --effect accelerated --model DiscreteWeibull --use temp=85 --use volts=50 --at 900",
    f"{_CHURN} --effect hazards --model free --predict customers.csv --horizon 3",
    "regress regression_0.2.0.json --use temp=85 --use volts=50",
    f"law {WEIBULL}",
    f"law {WEIBULL} --at 10",
    SAMPLE,
    "families",
    "identify aarset.csv",
    "identify customers.csv",
    "repairs pumps.csv --unit pump --at 300 --horizon 90",
    "plan replacement aarset.csv --planned-cost 1 --failure-cost 10 --model DiscreteWeibull",
    f"plan replacement {WEIBULL} --planned-cost 1 --failure-cost 10",
    "plan block-replacement wang.csv --planned-cost 1 --failure-cost 10 --model DiscreteWeibull",
    f"plan block-replacement {WEIBULL} --planned-cost 1 --failure-cost 10",
    "plan burn-in aarset.csv --mission 10 --model DiscreteWeibull",
    "plan burn-in DiscreteAdditiveWeibull(400,0.5,80,4) --mission 10 --failure-cost 9"
    " --cycle-cost 0.01",
    "plan warranty wang.csv --claim-rate 0.1",
    "plan warranty wang.csv --length 24 --units 100 --claim-cost 80 --replace --model Geometric",
    "plan forecast subscribers.csv --discount 0.1 --model BetaGeometric",
    f"plan forecast {WEIBULL} --periods 3 --period 4 --units 10 --age 5 --replace",
    "plan remaining drives.csv --horizon 30 --model DiscreteWeibull",
    f"plan remaining {WEIBULL} --age 10",
    "plan demonstration --reliability 0.9 --age 1000",
    "plan demonstration --reliability 0.9 --age 1000 --shape 2 --units 10",
    "masked dosing_units.csv --at 12",
    "bayes wang.csv --moment 1 1 --at 20",
    "bayes wang.csv --model NegativeBinomial(r=2) --lives 3",
]

CSV_COMMANDS = [
    "fit wang.csv --model Geometric",
    "fit customers.csv --model DiscreteWeibull --by plan",
    _MODES,
    f"{_CHURN} --effect hazards --model free",
    f"{_CHURN} --effect hazards --model free --predict customers.csv --horizon 3",
    "plan remaining drives.csv --horizon 30 --model DiscreteWeibull",
]


def words_of(command):
    """The command's arguments, with the full path of each file."""
    folders = {".csv": EXAMPLES, ".json": HERE}
    return [
        str(folders[Path(word).suffix] / word) if Path(word).suffix in folders else word
        for word in command.split()
    ]
