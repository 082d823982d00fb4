"""The rescaled recurrent loop of Sec. V and App. E."""
