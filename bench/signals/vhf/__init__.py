"""What the DSC and AIS analyses share: both read constant-envelope data signals on marine VHF channels."""
