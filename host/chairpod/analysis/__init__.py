"""Events in, figures out. Nothing here cares whether a pod or a reference made the events."""
