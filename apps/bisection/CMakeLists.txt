sdcut_application(bisection bisect)
