@echo off
rem Double-click this to start Jadwal and open it in the browser.
rem With arguments it runs that command, such as: Jadwal backup jadwal.backup
setlocal
set "launcher=py -3"
%launcher% -c "" >nul 2>&1 || set "launcher=python"
%launcher% -c "" >nul 2>&1 || goto no_python
if "%~1"=="" goto serve
%launcher% "%~dp0scripts\launch.py" %*
exit /b %errorlevel%

:serve
title Jadwal
%launcher% "%~dp0scripts\launch.py" start --open || pause
exit /b

:no_python
echo Jadwal needs Python. Install Python 3.13 from python.org with "Windows installer (64-bit)",
echo then double-click this file again.
pause
exit /b 1
