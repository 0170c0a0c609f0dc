from stations.models.operators import Operator, Service

# Offered until the licensee has entered its own list of operators.
NATIONAL_PROVIDERS = ["DIRECTV", "DISH"]


def provider_names() -> list[str]:
    operators = Operator.objects.filter(kind=Service.DBS, active=True).order_by("name")
    return list(operators.values_list("name", flat=True)) or NATIONAL_PROVIDERS
