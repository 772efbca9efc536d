# Run once as an administrator, with your own folder. It asks for the account that runs the bench.
$folder = "C:\bench"
$account = Get-Credential
# The pipe tells the run that nobody is at a terminal, since a task has a console even when it is hidden.
$action = New-ScheduledTaskAction -Execute "cmd.exe" -WorkingDirectory $folder `
    -Argument "/c type nul | .venv\Scripts\epirb-bench.exe recover runs >>recover.log 2>&1"
# Without a limit of zero, Windows ends a task after three days.
$settings = New-ScheduledTaskSettingsSet -ExecutionTimeLimit ([TimeSpan]::Zero) `
    -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries
Register-ScheduledTask -TaskName "EPIRB recover" -Trigger (New-ScheduledTaskTrigger -AtStartup) -Action $action `
    -Settings $settings -User $account.UserName -Password $account.GetNetworkCredential().Password
