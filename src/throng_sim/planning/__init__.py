"""Routes and flow fields over a grid."""
