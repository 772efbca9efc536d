# Run once as an administrator, with your own folder. It asks for the account that runs the bench.
$folder = "C:\bench"
$account = Get-Credential
$action = New-ScheduledTaskAction -Execute "cmd.exe" -WorkingDirectory $folder `
    -Argument "/c .venv\Scripts\epirb-bench.exe run -m nightly --until 07:00 >>nightly.log 2>&1"
$trigger = New-ScheduledTaskTrigger -Weekly -DaysOfWeek Monday, Tuesday, Wednesday, Thursday, Friday -At "19:00"
# -WakeToRun needs "Allow wake timers" in the power plan. Once started, the run keeps the computer awake.
# Windows ends a task at its time limit by killing it, which would leave the beacon on, so there is none.
$settings = New-ScheduledTaskSettingsSet -WakeToRun -ExecutionTimeLimit ([TimeSpan]::Zero) `
    -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries
# With the password stored, the task runs whether or not anybody is logged on.
Register-ScheduledTask -TaskName "EPIRB nightly" -Trigger $trigger -Action $action -Settings $settings `
    -User $account.UserName -Password $account.GetNetworkCredential().Password
