"""What the set-up files were taken to mean, in the figures by which an engineer notices a slip of the hand."""

from collections.abc import Iterable

from bench.setup.loading import Carrier, Setup
from bench.setup.rf_paths import SignalPath


def understood_lines(setup: Setup) -> list[str]:
    lines = [f"The {setup.path.name} path loses {_losses(setup.path, setup.carriers())}."]
    if setup.sealed:
        lines = [*(lines if setup.path.entry.losses else ()), "Each run measures the fixture's coupling at ambient."]
    if setup.radiated:
        carriers = [carrier for carrier in setup.carriers() if carrier.signal != "ais"]
        lines.append(
            f"The radiated path is {setup.radiated.entry.range_m:g} m long, and from its antenna to the analyzer "
            f"it loses {_losses(setup.radiated, carriers)}."
        )
    if (battery := setup.beacon.battery) is None:
        return [*lines, "No battery is declared, so the battery test has no pre-discharge and cannot pass."]
    lines.append(
        f"The battery's pre-discharge is {battery.loss_mah:.0f} mAh, which takes {battery.pre_discharge_h:.1f} h at "
        f"the declared {1000 * battery.operating_a:g} mA."
    )
    return lines


def _losses(path: SignalPath, carriers: Iterable[Carrier]) -> str:
    carriers_hz = sorted({carrier.frequency_hz for carrier in carriers})
    return ", ".join(f"{path.loss_db(each):.2f} dB at {each / 1e6:g} MHz" for each in carriers_hz)
