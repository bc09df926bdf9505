"""The five public models: each is the model of the same name, made a scikit-learn estimator.

Only this module imports scikit-learn, which takes longer to load than a forecast takes with those same models.
"""

import os
from typing import Any

from sklearn.base import BaseEstimator

from tsanalysis.models import smap
from tsanalysis.models.gp import model as gp
from tsanalysis.models.local import model as local
from tsanalysis.models.polynomial.narma import model as narma
from tsanalysis.models.polynomial.ode import model as ode
from tsanalysis.models.storage import read_model


class GaussianProcess(gp.GaussianProcess, BaseEstimator):
    __doc__ = gp.GaussianProcess.__doc__


class SMap(smap.SMap, BaseEstimator):
    __doc__ = smap.SMap.__doc__


class LocalPolynomial(local.LocalPolynomial, BaseEstimator):
    __doc__ = local.LocalPolynomial.__doc__


class Narma(narma.Narma, BaseEstimator):
    __doc__ = narma.Narma.__doc__


class GlobalOde(ode.GlobalOde, BaseEstimator):
    __doc__ = ode.GlobalOde.__doc__


def load_model(path: str | os.PathLike[str]) -> Any:
    """Read a model that `save` or `tsanalysis model` wrote. It predicts and simulates exactly as the original did."""
    return read_model(
        path, {kind.__name__: kind for kind in (GaussianProcess, SMap, LocalPolynomial, Narma, GlobalOde)}
    )
